package compose

import (
	"archive/tar"
	"bufio"
	"debug/elf"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// An image is a root file system on its way into `docker import`.
type image struct {
	*project
	tar *tar.Writer
}

// standIn makes an image under a name of this project's own, and has compose use it.
func (p *project) standIn(kind string, fill func(image), settings ...string) {
	name := p.name + "-stand-in-" + strings.ToLower(kind)
	// Every image built on this one inherits the label, by which it is removed.
	args := []string{"import", "--change", "LABEL " + p.label()}
	for _, s := range settings {
		args = append(args, "--change", s)
	}
	file, err := os.Create(filepath.Join(p.t.TempDir(), "image.tar"))
	p.check(err)
	defer os.Remove(file.Name())
	buffer := bufio.NewWriter(file)
	im := image{p, tar.NewWriter(buffer)}
	fill(im)
	p.check(im.tar.Close())
	p.check(buffer.Flush())
	p.check(file.Close())
	p.must("docker", append(args, file.Name(), name)...)
	p.env = append(p.env, "ANCHORSWEEP_"+kind+"_IMAGE="+name)
}

// add copies a file of this machine to a path in the image.
func (im image) add(from, to string) {
	file, err := os.Open(from)
	im.check(err)
	defer file.Close()
	info, err := file.Stat()
	im.check(err)
	im.check(im.tar.WriteHeader(&tar.Header{Name: to, Mode: int64(info.Mode().Perm()), Size: info.Size(), ModTime: info.ModTime()}))
	_, err = io.Copy(im.tar, file)
	im.check(err)
}

// addTree copies the files under a directory that keep accepts.
func (im image) addTree(from, to string, keep func(path string) bool) {
	im.check(fs.WalkDir(os.DirFS(from), ".", func(path string, d fs.DirEntry, err error) error {
		if err == nil && d.Type().IsRegular() && keep(filepath.Join(from, path)) {
			im.add(filepath.Join(from, path), filepath.Join(to, path))
		}
		return err
	}))
}

func (im image) goEnv(name string) string { return strings.TrimSpace(im.must("go", "env", name)) }

func busybox(im image) {
	path, err := exec.LookPath("busybox")
	if err != nil {
		im.t.Fatalf("%v; install Debian's busybox-static", err)
	}
	program, err := elf.Open(path)
	im.check(err)
	defer program.Close()
	if slices.ContainsFunc(program.Progs, func(p *elf.Prog) bool { return p.Type == elf.PT_INTERP }) {
		im.t.Fatalf("%s needs shared libraries; install Debian's busybox-static", path)
	}
	im.add(path, "bin/busybox")
	im.check(im.tar.WriteHeader(&tar.Header{Typeflag: tar.TypeDir, Name: "tmp/", Mode: 0o1777}))
	for _, applet := range strings.Fields(im.must(path, "--list")) {
		if applet != "busybox" {
			im.check(im.tar.WriteHeader(&tar.Header{Typeflag: tar.TypeSymlink, Name: "bin/" + applet, Linkname: "busybox"}))
		}
	}
}

// golang holds this machine's toolchain, and enough of its caches that the build
// needs no network and little time.
func golang(im image) {
	busybox(im)
	root := im.goEnv("GOROOT")
	im.add(filepath.Join(root, "VERSION"), "usr/local/go/VERSION")
	for _, dir := range []string{"bin", "lib", "pkg", "src"} {
		im.addTree(filepath.Join(root, dir), "usr/local/go/"+dir, func(path string) bool {
			path = strings.TrimPrefix(path, root)
			return !strings.HasPrefix(path, "/src/cmd/") && !strings.Contains(path, "/testdata/") && !strings.HasSuffix(path, "_test.go")
		})
	}

	// The download cache has the layout of a module proxy.
	modules := im.must("go", "mod", "download", "-json")
	im.addTree(filepath.Join(im.goEnv("GOMODCACHE"), "cache/download"), "proxy", func(path string) bool {
		return filepath.Ext(path) == ".mod" || filepath.Ext(path) == ".info" || strings.Contains(modules, `"Zip": "`+path+`"`)
	})

	// In the build cache, a file ACTION-a names an output, which is the file OUTPUT-d.
	// Anything missed here is only compiled again.
	compiled := im.must("go", "list", "-trimpath", "-export", "-deps", "-f", "{{.Export}}", "./cmd/...")
	outputs := map[string]bool{}
	for path := range strings.Lines(compiled) {
		outputs[filepath.Base(strings.TrimSpace(path))] = true
	}
	im.addTree(im.goEnv("GOCACHE"), "cache", func(path string) bool {
		if !strings.HasSuffix(path, "-a") {
			return outputs[filepath.Base(path)]
		}
		entry, _ := os.ReadFile(path)
		fields := strings.Fields(string(entry))
		return len(fields) > 2 && outputs[fields[2]+"-d"]
	})
}

// makeStandIns replaces the three base images, so that nothing is pulled.
func (p *project) makeStandIns() {
	p.standIn("BASE", busybox)
	p.standIn("NATS", func(im image) { im.add(filepath.Join(p.bin, "nats-server"), "nats-server") }, `ENTRYPOINT ["/nats-server"]`)
	p.standIn("GO", golang, "ENV PATH=/usr/local/go/bin:/bin GOPATH=/go GOCACHE=/cache GOPROXY=file:///proxy GOTOOLCHAIN=local")
}
