// A 32-bit kernel gives positions in a folder that fit 32 bits. qemu passes on the 64-bit ones, and the C library's
// narrow readdir then fails, so that a plugin would find every folder empty.

#include <dirent.h>

#include <cstdint>
#include <cstring>

#if defined(__arm__)

void* read_narrow_entry(DIR* folder) asm("readdir");
void* read_narrow_entry(DIR* folder)
{
  struct [[gnu::packed]] Head {
    std::uint32_t inode;
    std::uint32_t position;
    std::uint16_t size;
    std::uint8_t type;
  };
  dirent64* const wide = readdir64(folder);
  if (wide != nullptr) {
    // The narrow form is the shorter, and the C library is done with this entry.
    const Head head{static_cast<std::uint32_t>(wide->d_ino), static_cast<std::uint32_t>(wide->d_off), wide->d_reclen,
                    wide->d_type};
    auto* const bytes = reinterpret_cast<char*>(wide);
    std::memmove(bytes + sizeof head, wide->d_name, std::strlen(wide->d_name) + 1);
    std::memcpy(bytes, &head, sizeof head);
  }
  return wide;
}

#endif
