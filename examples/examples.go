// Package examples holds specs that run as they are.
package examples

import "embed"

// FS holds each example as NAME.yaml. Its first line is a comment that describes it.
//
//go:embed *.yaml *.py *.mtx *.csv
var FS embed.FS
