package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// process is a running spacekeeper serve.
type process struct {
	cmd     *exec.Cmd
	address string
}

// startServer returns once /readyz passes. The server has its default settings, but for those in the environment.
func startServer(ctx context.Context, program, databaseURL, adminToken string) (*process, error) {
	p := &process{cmd: exec.CommandContext(ctx, program, "serve", "--listen", "127.0.0.1:0", "--database-url", databaseURL)} //nolint:gosec // Its user names the program.
	p.cmd.Env = append(os.Environ(), "SPACEKEEPER_ADMIN_TOKEN="+adminToken)
	var log strings.Builder
	p.cmd.Stderr = &log
	output, err := p.cmd.StdoutPipe()
	if err != nil {
		return nil, err
	}
	if err := p.cmd.Start(); err != nil {
		return nil, err
	}
	for lines := bufio.NewScanner(output); p.address == "" && lines.Scan(); {
		_, p.address, _ = strings.Cut(lines.Text(), "listening on http://")
	}
	if p.address == "" {
		stopped := p.stop()
		return nil, errors.Join(fmt.Errorf("the server did not start: %s", &log), stopped)
	}
	c, err := dial(ctx, p.address)
	if err == nil {
		defer c.Close()
		_, err = c.get("/readyz")
	}
	if err != nil {
		return nil, errors.Join(err, p.stop())
	}
	return p, nil
}

// stop may be called again.
func (p *process) stop() error {
	if p.cmd.ProcessState != nil {
		return nil
	}
	_ = p.cmd.Process.Signal(syscall.SIGTERM)
	defer time.AfterFunc(time.Minute, func() { _ = p.cmd.Process.Kill() }).Stop()
	return p.cmd.Wait()
}

// megabytes are millions of bytes. Zero means not known.
type megabytes float64

// resident is the memory that a process holds now.
func resident(pid int) megabytes { return procSize(fmt.Sprintf("/proc/%d/status", pid), "VmRSS") }

// peak is the most that a process has ever held.
func peak(pid int) megabytes { return procSize(fmt.Sprintf("/proc/%d/status", pid), "VmHWM") }

func procSize(file, name string) megabytes {
	kibibytes, _ := strconv.Atoi(strings.TrimSuffix(procField(file, name), " kB"))
	return megabytes(kibibytes) * 1024 / 1e6
}

// procField is empty where there is no /proc.
func procField(file, name string) string {
	text, _ := os.ReadFile(file)
	if match := regexp.MustCompile(`(?m)^` + name + `\s*:\s*(.*)$`).FindSubmatch(text); match != nil {
		return string(match[1])
	}
	return ""
}

// watchMemory raises most to the highest resident memory that it sees, ten times a second, while work runs.
func watchMemory(pid int, most *megabytes, work func() error) error {
	done := make(chan error, 1)
	go func() { done <- work() }()
	for ticks := time.Tick(100 * time.Millisecond); ; {
		select {
		case <-ticks:
			*most = max(*most, resident(pid))
		case err := <-done:
			*most = max(*most, resident(pid))
			return err
		}
	}
}
