#!/bin/sh
echo "mode $1, flag $2"
[ "$1" = fine ] || exit 3
echo "{\"calls\": 0.5, \"residual\": 2}"
echo "{\"calls\": 7, \"residual\": 1.$3}"
