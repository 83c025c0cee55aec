#pragma once

#include <sys/wait.h>
#include <unistd.h>

#include "memory/fork.hpp"
#include "memory/fork_gate.hpp"

namespace tine::test {

/// Forks as snapshots do, and returns whether `check` held in the child. It runs there only after
/// the parent has done `meanwhile`.
template <class Check, class Meanwhile>
bool holds_in_child(Check check, Meanwhile meanwhile) {
  int go[2];
  if (pipe(go) != 0) return false;
  const ForkImagePointer image = begin_fork();
  ForkGate::close();
  prepare_fork(*image);
  const pid_t child = fork();
  if (child == 0) {
    in_child(*image);
    close(go[1]);
    char byte = 0;
    _exit(read(go[0], &byte, 1) == 0 && check() ? 0 : 1);
  }
  after_fork(*image);
  ForkGate::open();
  meanwhile();
  close(go[0]);
  close(go[1]);
  int status = -1;
  if (child > 0) waitpid(child, &status, 0);
  return status == 0;
}

}  // namespace tine::test
