package asm

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// An ISA is an instruction set to generate a kernel for.
type ISA struct {
	Name  string
	Bytes int // of one register
}

// Wide reports whether the instruction set is AVX-512.
func (isa ISA) Wide() bool { return isa.Bytes == 64 }

// ISAs returns the instruction sets.
func ISAs() []ISA { return []ISA{{"AVX2", 32}, {"AVX512", 64}} }

// Vector returns a new register.
func (isa ISA) Vector() reg.VecVirtual {
	if isa.Wide() {
		return build.ZMM()
	}
	return build.YMM()
}

// Load returns a new register that holds a copy of src.
func (isa ISA) Load(src operand.Op) reg.VecVirtual {
	v := isa.Vector()
	build.VMOVUPD(src, v)
	return v
}

// Xor sets dst = x ^ y.
func (isa ISA) Xor(x, y, dst operand.Op) {
	if isa.Wide() {
		build.VPXORQ(x, y, dst)
	} else {
		build.VPXOR(x, y, dst)
	}
}

// Pointer loads a pointer argument.
func Pointer(name string) reg.Register { return build.Load(build.Param(name), build.GP64()) }

// Loop emits body for i = 0, step, … below the argument n, which must be a
// positive multiple of step.
func Loop(step int, body func(i reg.Register)) {
	n, i := build.Load(build.Param("n"), build.GP64()), build.GP64()
	build.XORQ(i, i)
	build.Label("loop")
	body(i)
	build.ADDQ(operand.U8(step), i)
	build.CMPQ(i, n)
	build.JLT(operand.LabelRef("loop"))
}

// Return leaves the upper halves of the registers clean for Go's scalar code.
func Return() {
	build.VZEROUPPER()
	build.RET()
}
