// weft-inject: the parts of attaching that need ptrace or setns. docs/attach.md has the reasoning.
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>

#include "commands.h"
#include "fail.h"

int main(int count, char **arguments) {
  const char *command = count > 2 ? arguments[1] : "";
  pid_t pid = count > 2 ? atoi(arguments[2]) : 0;
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  // The terminal's keys are for Weft. Ctrl+Z at the wrong moment would keep a thread of the target
  // stopped, and Ctrl+C would cut the connection on which Weft closes an inspector.
  signal(SIGINT, SIG_IGN);
  signal(SIGTSTP, SIG_IGN);

  if (strcmp(command, "run-python") == 0 && count == 4)
    run_python(pid, arguments[3]);
  else if (strcmp(command, "free-port") == 0 && count == 4)
    free_port(pid, atoi(arguments[3]));
  else if (strcmp(command, "relay") == 0 && count == 3)
    enter_network(pid);
  else if (strcmp(command, "relay") == 0 && count == 5)
    relay(pid, arguments[3], atoi(arguments[4]));
  else if (strcmp(command, "read-stack") == 0 && count == 4)
    read_stack(pid, atoi(arguments[3]));
  else if (strcmp(command, "python-layout") == 0 && count == 3)
    print_python_layout(atoi(arguments[2]));
  else
    fail("usage",
         "run-python PID SCRIPT | free-port PID PORT | relay PID [ADDRESS PORT] | "
         "read-stack PID THREAD | python-layout MINOR");
}
