// Package chaos holds only tests. They run the built program on a PostgreSQL with a standby, break both, and judge
// by what clients saw. docs/operations.md describes them.
package chaos
