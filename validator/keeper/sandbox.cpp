#include "validator/keeper/sandbox.hpp"

#include "validator/base/c_handle.hpp"
#include "validator/base/file_descriptor.hpp"
#include "validator/protocol/job.hpp"

#include <fcntl.h>
#include <linux/landlock.h>
#include <net/if.h>
#include <sched.h>
#include <seccomp.h>
#include <sys/ioctl.h>
#include <sys/mount.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/wait.h>

#include <cerrno>
#include <cstdint>
#include <cstdlib>
#include <string_view>

namespace lv2check::keeper {
namespace {

// Landlock's later additions, which older kernel headers lack.
constexpr std::uint64_t access_refer = 1U << 13U;
constexpr std::uint64_t access_truncate = 1U << 14U;
constexpr std::uint64_t scope_abstract_sockets = 1;
constexpr std::uint64_t scope_signals = 2;

struct RulesetAttributes {
  std::uint64_t handled_file_access = 0;
  std::uint64_t handled_network_access = 0;
  std::uint64_t scoped = 0;
};

bool write_setting(const char* path, const std::string& value)
{
  const FileDescriptor file{open(path, O_WRONLY | O_CLOEXEC)};
  return write(file.get(), value.data(), value.size()) == std::ssize(value);
}

/// Plugins that talk to themselves over OSC keep working, on a loopback interface of their own.
bool raise_loopback()
{
  const FileDescriptor control{socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0)};
  ifreq request{};
  std::string_view{"lo"}.copy(request.ifr_name, IFNAMSIZ);
  request.ifr_flags = IFF_UP | IFF_RUNNING;
  return ioctl(control.get(), SIOCSIFFLAGS, &request) == 0;
}

constexpr int namespaces = CLONE_NEWNET | CLONE_NEWNS | CLONE_NEWIPC;

bool enter_user_namespace()
{
  const std::string user = std::to_string(geteuid());
  const std::string group = std::to_string(getegid());
  return unshare(namespaces | CLONE_NEWUSER) == 0 && write_setting("/proc/self/setgroups", "deny") &&
         write_setting("/proc/self/uid_map", user + " " + user + " 1") &&
         write_setting("/proc/self/gid_map", group + " " + group + " 1") && raise_loopback();
}

/// Some systems grant a user namespace, and then deny every capability in it. There is no way back out, so a child
/// tries.
bool can_use_user_namespace()
{
  const pid_t child = fork();
  if (child == 0) {
    _exit(enter_user_namespace() ? EXIT_SUCCESS : EXIT_FAILURE);
  }
  int status = 0;
  return child > 0 && waitpid(child, &status, 0) == child && status == 0;
}

bool enter_namespaces()
{
  return unshare(namespaces) == 0 ? raise_loopback() : can_use_user_namespace() && enter_user_namespace();
}

/// Lets shm_open work without leaving anything behind. Not done if that would hide files that the program needs.
bool mount_private_shared_memory(const std::string& writable_folder, std::string_view needed_folder)
{
  constexpr std::string_view shared_memory = "/dev/shm/";
  return !writable_folder.starts_with(shared_memory) && !needed_folder.starts_with(shared_memory) &&
         mount(nullptr, "/", nullptr, MS_REC | MS_PRIVATE, nullptr) == 0 &&
         mount("lv2check", "/dev/shm", "tmpfs", MS_NOSUID | MS_NODEV, nullptr) == 0;
}

/// For containers, which usually forbid namespaces.
bool refuse_network_sockets()
{
  const CHandle<void, seccomp_release> filter{seccomp_init(SCMP_ACT_ALLOW)};
  for (const unsigned family : {unsigned{AF_INET}, unsigned{AF_INET6}, unsigned{AF_PACKET}}) {
    const scmp_arg_cmp is_family{0, SCMP_CMP_EQ, family, 0};
    seccomp_rule_add_array(filter.get(), SCMP_ACT_ERRNO(EACCES), SCMP_SYS(socket), 1, &is_family);
  }
  return seccomp_load(filter.get()) == 0;
}

void allow(const FileDescriptor& ruleset, const char* path, std::uint64_t access)
{
  const FileDescriptor file{open(path, O_PATH | O_CLOEXEC)};
  const landlock_path_beneath_attr rule{access, file.get()};
  syscall(SYS_landlock_add_rule, ruleset.get(), LANDLOCK_RULE_PATH_BENEATH, &rule, 0);
}

bool confine_writes(const std::string& folder, bool has_private_shared_memory, bool has_server)
{
  const long version = syscall(SYS_landlock_create_ruleset, nullptr, 0, LANDLOCK_CREATE_RULESET_VERSION);
  if (version < 1) {
    return false;
  }
  const std::uint64_t file_writes = LANDLOCK_ACCESS_FS_WRITE_FILE | (version >= 3 ? access_truncate : 0);
  const std::uint64_t all_writes = file_writes | (version >= 2 ? access_refer : 0) | LANDLOCK_ACCESS_FS_REMOVE_DIR |
                                   LANDLOCK_ACCESS_FS_REMOVE_FILE | LANDLOCK_ACCESS_FS_MAKE_CHAR |
                                   LANDLOCK_ACCESS_FS_MAKE_DIR | LANDLOCK_ACCESS_FS_MAKE_REG |
                                   LANDLOCK_ACCESS_FS_MAKE_SOCK | LANDLOCK_ACCESS_FS_MAKE_FIFO |
                                   LANDLOCK_ACCESS_FS_MAKE_BLOCK | LANDLOCK_ACCESS_FS_MAKE_SYM;
  const RulesetAttributes attributes{all_writes, 0,
                                     version >= 6 ? scope_signals | (has_server ? 0 : scope_abstract_sockets) : 0};
  const FileDescriptor ruleset{
    static_cast<int>(syscall(SYS_landlock_create_ruleset, &attributes, sizeof attributes, 0))};

  allow(ruleset, folder.c_str(), all_writes);
  if (has_private_shared_memory) {
    allow(ruleset, "/dev/shm", all_writes);
  }
  for (const char* path : {"/dev/null", "/dev/zero", "/dev/full"}) {
    allow(ruleset, path, file_writes);
  }
  return syscall(SYS_landlock_restrict_self, ruleset.get(), 0) == 0;
}

std::string list_protections(bool has_namespaces, bool filters_sockets, bool confines_writes)
{
  std::string list = has_namespaces ? network_namespace_protection : (filters_sockets ? socket_filter_protection : "");
  return confines_writes ? list.append(list.empty() ? "" : ",").append(write_protection) : list;
}

} // namespace

std::string enter_sandbox(const std::string& writable_folder, std::string_view needed_folder, void (*start_server)())
{
  prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0);
  const bool has_namespaces = enter_namespaces();
  const bool filters_sockets = !has_namespaces && refuse_network_sockets();
  const bool has_private_shared_memory = has_namespaces && mount_private_shared_memory(writable_folder, needed_folder);
  if (start_server != nullptr) {
    start_server();
  }
  return list_protections(has_namespaces, filters_sockets,
                          confine_writes(writable_folder, has_private_shared_memory, start_server != nullptr));
}

} // namespace lv2check::keeper
