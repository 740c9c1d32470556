// Package compose tests the repository's Dockerfile and compose file on a real
// Docker daemon. It runs only if ANCHORSWEEP_TEST_DOCKER is 1.
package compose
