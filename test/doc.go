// Package test drives the real programs, as processes.
package test
