package test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"path/filepath"
	"slices"
	"strings"
)

// goNames lists what the packages under pkg/ export, with the types.
func goNames() (names []string) {
	for _, path := range sure(filepath.Glob("../pkg/*/*.go")) {
		file := sure(parser.ParseFile(token.NewFileSet(), path, nil, 0))
		if strings.HasSuffix(path, "_test.go") || !ast.FileExports(file) {
			continue
		}
		add := func(name, kind string) {
			names = append(names, strings.TrimSpace("go "+file.Name.Name+"."+name+" "+kind))
		}
		for _, declaration := range file.Decls {
			switch d := declaration.(type) {
			case *ast.FuncDecl:
				if d.Recv == nil {
					add(d.Name.Name, typeOf(d.Type))
				} else if receiver := typeOf(d.Recv.List[0].Type); ast.IsExported(strings.TrimPrefix(receiver, "*")) {
					add("("+receiver+")."+d.Name.Name, typeOf(d.Type))
				}
			case *ast.GenDecl:
				for _, spec := range d.Specs {
					declared(spec, d.Tok.String(), add)
				}
			}
		}
	}
	return names
}

func declared(spec ast.Spec, keyword string, add func(name, kind string)) {
	switch spec := spec.(type) {
	case *ast.ValueSpec:
		for _, name := range spec.Names {
			add(name.Name, keyword)
		}
	case *ast.TypeSpec:
		record, ok := spec.Type.(*ast.StructType)
		if !ok { // an interface too, as one more method would break those who implement it
			add(spec.Name.Name, typeOf(spec.Type))
			return
		}
		add(spec.Name.Name, "struct")
		for _, field := range record.Fields.List {
			if field.Names == nil {
				add(spec.Name.Name, "embeds "+typeOf(field.Type))
			}
			for _, name := range field.Names {
				add(spec.Name.Name+"."+name.Name, typeOf(field.Type))
			}
		}
	}
}

// typeOf writes a type without the names of parameters, which callers never see.
func typeOf(e ast.Expr) string {
	ast.Inspect(e, func(n ast.Node) bool {
		if f, ok := n.(*ast.FuncType); ok {
			for _, list := range []*ast.FieldList{f.Params, f.Results} {
				if list == nil {
					continue
				}
				var bare []*ast.Field
				for _, field := range list.List {
					bare = append(bare, slices.Repeat([]*ast.Field{{Type: field.Type}}, max(1, len(field.Names)))...)
				}
				list.List = bare
			}
		}
		return true
	})
	return types.ExprString(e)
}
