// Spicedb loads and drives a running SpiceDB for the benchmark, which starts it when given -peer. It reads a
// workload.Job and writes a workload.Outcome. It is a module of its own to keep gRPC out of the product's dependencies.
package main

import (
	"context"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"time"

	v1 "github.com/authzed/authzed-go/proto/authzed/api/v1"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/metadata"

	"github.com/spacekeeper/spacekeeper/server/bench/workload"
)

func main() {
	if err := run(context.Background()); err != nil {
		fmt.Fprintln(os.Stderr, "SpiceDB:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context) error {
	var job workload.Job
	if err := json.NewDecoder(os.Stdin).Decode(&job); err != nil {
		return fmt.Errorf("read the job: %w", err)
	}
	if err := workload.CheckLoopback(job.Address); err != nil {
		return err
	}
	connection, err := grpc.NewClient("passthrough:///"+job.Address, grpc.WithTransportCredentials(insecure.NewCredentials()), grpc.WithNoProxy())
	if err != nil {
		return err
	}
	defer connection.Close()
	ctx = metadata.AppendToOutgoingContext(ctx, "authorization", "Bearer "+os.Getenv(workload.PeerKeyVariable))
	c := &client{v1.NewSchemaServiceClient(connection), v1.NewPermissionsServiceClient(connection), workload.Generate(job.Shape, job.Seed)}
	var outcome workload.Outcome
	if outcome.Version, err = c.load(ctx); err != nil {
		return err
	}
	if err := c.measure(ctx, job, &outcome); err != nil {
		return err
	}
	return json.NewEncoder(os.Stdout).Encode(outcome)
}

func (c *client) measure(ctx context.Context, job workload.Job, o *workload.Outcome) (err error) {
	a, random := &o.Answers, rand.New(rand.NewPCG(job.Seed, 0))
	if a.Checks, err = c.checkOverrides(ctx, random); err != nil {
		return err
	}
	if o.Checks, err = c.checkRounds(ctx, job, workload.Connections, random, a); err != nil {
		return err
	}
	if o.OneCheck, err = c.checkRounds(ctx, job, 1, random, a); err != nil {
		return err
	}
	if a.Pages, o.Page, err = askEach(ctx, job.Pages, c.page); err != nil {
		return err
	}
	if a.SpacesOf, o.SpacesOf, err = askEach(ctx, job.SpacesOf, c.spacesOf); err != nil {
		return err
	}
	a.UsersOf, o.UsersOf, err = askEach(ctx, job.UsersOf, c.usersOf)
	return err
}

// checkOverrides asks what random checks would hardly ever meet: users with an override in or above the space.
// It is not timed, and warms SpiceDB up.
func (c *client) checkOverrides(ctx context.Context, random *rand.Rand) (checks []workload.Check, err error) {
	spaces := c.community.Spaces
	for range 50 {
		space := random.IntN(len(spaces))
		for at := space; at != workload.None; at = spaces[at].Parent {
			for _, override := range spaces[at].Overrides {
				check, err := c.check(ctx, override.Holder, space)
				if err != nil {
					return nil, err
				}
				checks = append(checks, check)
			}
		}
	}
	return checks, nil
}

// checkRounds does not count its first round, as for Spacekeeper.
func (c *client) checkRounds(ctx context.Context, job workload.Job, workers int, random *rand.Rand, a *workload.Answers) (workload.Timing, error) {
	if job.Rounds == 0 {
		return workload.Timing{}, nil
	}
	answers, randoms := make([][]workload.Check, workers), workload.Randoms(random, workers)
	rounds := make([]workload.Timing, job.Rounds+1)
	for i := range rounds {
		var err error
		rounds[i], err = workload.Drive(ctx, workers, job.Round, func(worker int) error {
			check, err := c.check(ctx, randoms[worker].IntN(job.Shape.Users), randoms[worker].IntN(job.Shape.Spaces))
			answers[worker] = append(answers[worker], check)
			return err
		})
		if err != nil {
			return workload.Timing{}, err
		}
	}
	a.Checks = append(a.Checks, slices.Concat(answers...)...)
	return workload.Combine(rounds[1:]), nil
}

func askEach[Q any](ctx context.Context, questions []Q, ask func(context.Context, Q) ([]int, time.Duration, error)) ([][]int, workload.Timing, error) {
	return workload.AskEach(questions, func(question Q) ([]int, time.Duration, error) { return ask(ctx, question) })
}
