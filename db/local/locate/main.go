// Command locate prints the folder of the PostgreSQL that Spacekeeper would run, or fails. The Makefile asks it.
package main

import (
	"context"
	"fmt"
	"os"

	"github.com/spacekeeper/spacekeeper/db/local"
)

func main() {
	dir, err := local.FindPrograms(context.Background())
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	fmt.Println(dir)
}
