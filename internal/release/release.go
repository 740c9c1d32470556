// Package release says which build of anchorsweep this is.
package release

import (
	"runtime"
	"runtime/debug"
	"strings"

	"github.com/anchorsweep/anchorsweep/internal/vec"
)

// version is set by the linker in release archives.
var version string

// Version returns the module's version, or "devel" for a build without one.
func Version() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, m := range append(info.Deps, &info.Main) {
			if m.Path == "github.com/anchorsweep/anchorsweep" && strings.HasPrefix(m.Version, "v") {
				return m.Version
			}
		}
	}
	return "devel"
}

// Platform names the system, the architecture and the vector kernels in use.
func Platform() string {
	return runtime.GOOS + "/" + runtime.GOARCH + " " + vec.Active().String()
}
