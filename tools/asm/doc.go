// Package asm generates the assembly of internal/vec and internal/noise. It is a
// module of its own so that avo is no dependency of the product. From the
// repository's root:
//
//	go -C tools/asm generate
package asm

//go:generate go run ./vec -pkg vec -out ../../internal/vec/kernels_amd64.s -stubs ../../internal/vec/kernels_amd64.go
//go:generate go run ./noise -pkg noise -out ../../internal/noise/kernels_amd64.s -stubs ../../internal/noise/kernels_amd64.go
