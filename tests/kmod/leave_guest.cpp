// `leave_guest N` ends a QEMU guest through its isa-debug-exit device, with status 2 * N + 1.

#include <sys/io.h>

#include <cstdio>
#include <cstdlib>

int main(int argc, char** argv) {
  constexpr unsigned short kDebugExitPort = 0x501;
  if (argc != 2 || ioperm(kDebugExitPort, 1, 1) != 0) {
    std::perror("leave_guest");
    return 1;
  }
  outb(static_cast<unsigned char>(std::strtol(argv[1], nullptr, 10)), kDebugExitPort);
  return 1;
}
