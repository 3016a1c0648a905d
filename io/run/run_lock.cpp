#include "io/run/run_lock.h"

#include <fcntl.h>

#include <cerrno>

#include "engine/base/errors.h"

namespace crosshatch::io {
namespace {

constexpr std::uint64_t kSetUpByte = 0;
constexpr std::uint64_t kRunByte = 1;  // replication r has byte kRunByte + r

}  // namespace

bool RunLock::set(std::uint64_t byte, int kind, bool wait) {
  struct flock lock{};
  lock.l_type = static_cast<decltype(lock.l_type)>(kind);
  lock.l_whence = SEEK_SET;
  lock.l_start = static_cast<off_t>(byte);
  lock.l_len = 1;
  while (fcntl(file_.descriptor(), wait ? F_OFD_SETLKW : F_OFD_SETLK, &lock) != 0) {
    if (errno == EACCES || errno == EAGAIN) return false;
    if (errno != EINTR) fail_on("lock (the file system must support locks)", folder_);
  }
  return true;
}

void RunLock::hold(int kind) {
  if (!set(kRunByte, kind, false))
    refuse("another process is writing the run '{}'. Wait for it to end, or use another folder.",
           folder_.string());
}

void RunLock::hold_alone() { hold(F_WRLCK); }
void RunLock::hold_shared() { hold(F_RDLCK); }
void RunLock::begin_set_up() { set(kSetUpByte, F_WRLCK, true); }
void RunLock::end_set_up() { set(kSetUpByte, F_UNLCK, false); }
bool RunLock::claim(std::uint32_t replication) { return set(kRunByte + replication, F_WRLCK, false); }
void RunLock::release(std::uint32_t replication) { set(kRunByte + replication, F_UNLCK, false); }

}  // namespace crosshatch::io
