package web

import (
	"os"
	"testing"

	"github.com/zeroin/zeroin/internal/testdb"
)

func TestMain(m *testing.M) { os.Exit(testdb.Main(m)) }
