package local

import (
	"errors"
	"fmt"
	"os/exec"
	"runtime"
	"strconv"
	"syscall"
	"time"
)

// fastShutdown makes PostgreSQL end its sessions, write a checkpoint and exit.
const fastShutdown = syscall.SIGINT

// process is a child that does not outlive this process.
type process struct {
	cmd  *exec.Cmd
	done chan struct{}
	err  error // How it ended; set before done closes.
}

func startProcess(cmd *exec.Cmd) (*process, error) {
	p := &process{cmd: cmd, done: make(chan struct{})}
	started := make(chan error)
	go func() {
		// Linux signals the child when the thread that started it ends, so that thread must last.
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		release, err := startTied(cmd)
		started <- err
		if err == nil {
			p.err = cmd.Wait()
			release()
			close(p.done)
		}
	}()
	if err := <-started; err != nil {
		return nil, fmt.Errorf("start PostgreSQL: %w", err)
	}
	return p, nil
}

func (p *process) pid() int { return p.cmd.Process.Pid }

func (p *process) stop() error {
	deadline := time.After(shutdownTimeout)
	for {
		// Repeated, because a program that is only just starting can miss it.
		_ = p.cmd.Process.Signal(fastShutdown)
		select {
		case <-p.done:
			if p.err != nil {
				return fmt.Errorf("PostgreSQL did not stop cleanly: %w", p.err)
			}
			return nil
		case <-time.After(time.Second):
		case <-deadline:
			_ = p.cmd.Process.Kill()
			<-p.done
			return errors.New("PostgreSQL did not stop in time and was killed; it will recover at its next start")
		}
	}
}

// startWatched ties a child to this process where the kernel cannot: a shell waits for the end of a
// pipe that only this process holds, then signals the child. Call release once the child has ended.
func startWatched(cmd *exec.Cmd) (release func(), err error) {
	watcher := exec.Command("/bin/sh", "-c", `read pid && { read end; kill -INT "$pid"; }`) //nolint:noctx // Ends with the child.
	watcher.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	pipe, err := watcher.StdinPipe()
	if err != nil {
		return nil, err
	}
	if err := watcher.Start(); err != nil {
		return nil, err
	}
	release = func() {
		_ = watcher.Process.Kill()
		_ = watcher.Wait()
	}
	if err := cmd.Start(); err != nil {
		release()
		return nil, err
	}
	_, _ = pipe.Write([]byte(strconv.Itoa(cmd.Process.Pid) + "\n"))
	return release, nil
}
