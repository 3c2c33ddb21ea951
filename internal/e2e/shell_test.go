package e2e

import "testing"

func TestVersionAndCompletion(t *testing.T) {
	f := newFolder(t)
	f.zeroin(0, "version").says("zeroin ", "protocol 1")
	f.start("worker", "--version").exits(0).says("protocol 1")
	f.zeroin(0, "completion", "bash").says("__complete")
	f.zeroin(0, "__complete", "run", "--solver", "").says("darts")
	f.zeroin(0, "__complete", "export", "last", "--format", "").says("points")
	f.zeroin(0, "__complete", "token", "add", "--role", "").says("worker")
	f.write("study.yaml", squareStudy+"budget: 500")
	f.zeroin(0, "run", "study.yaml", "--db", "other.db")
	f.with("ZEROIN_DB=other.db").zeroin(0, "__complete", "show", "").says("two\nlast\n")
}
