#include "validator/campaign/memory_differences.hpp"

#include <algorithm>
#include <set>

namespace lv2check {
namespace {

constexpr std::uint64_t word = 4;
/// Without names, words that differ so near to each other are taken for one array.
constexpr std::uint64_t widest_hole = 64;

/// Calls `visit` with the offset of each word that differs, from the one that it returns on.
template<class Visit>
void for_each_difference(const MemoryImage::Block& block, const MemoryImage::Block& other, Visit visit)
{
  std::set<std::uint64_t> starts;
  for (const MemoryImage::Block* side : {&block, &other}) {
    for (const auto& [start, piece] : side->pieces) {
      starts.insert(start);
    }
  }
  std::uint64_t next = 0;
  for (const std::uint64_t start : starts) {
    if (next >= start + seen::MemoryPiece::size) {
      continue;
    }
    const std::string own = block.bytes_at(start, seen::MemoryPiece::size);
    const std::string others = other.bytes_at(start, seen::MemoryPiece::size);
    for (std::uint64_t place = own == others ? own.size() : 0; place < own.size(); ++place) {
      if (start + place >= next && own[place] != others[place]) {
        next = visit(start + place);
      }
    }
  }
}

Carrier carrier_at(const MemoryImage& image, std::size_t index, const Member& member)
{
  const MemoryImage::Block& block = image.blocks[index];
  Carrier carrier{member.name, member.within, member.file, member.line, member.offset, member.size};
  if (index == 0) {
    carrier.offset += block.address - image.library_base();
  } else {
    carrier.block_size = block.size;
    carrier.allocation_stack = block.origin;
  }
  return carrier;
}

class DifferenceFinder {
public:
  DifferenceFinder(const MemoryImage& subject, const MemoryImage& reference, const MemberNames& names)
    : subject_{subject}, reference_{reference}, names_{names}
  {}

  std::vector<MemoryDifference> find()
  {
    for (std::size_t index = 0; index < pairs_.size(); ++index) {
      if (pairs_[index]) {
        const MemoryImage::Block& other = reference_.blocks[*pairs_[index]];
        for_each_difference(subject_.blocks[index], other,
                            [&](std::uint64_t offset) { return take(index, other, offset); });
      }
    }
    return std::move(differences_);
  }

private:
  /// As two floats, a pointer would have a subnormal one.
  bool looks_like_pointer(const MemoryImage& image, std::uint64_t value) const
  {
    constexpr std::uint64_t lowest = std::uint64_t{1} << 38U;
    constexpr std::uint64_t highest = std::uint64_t{1} << 48U;
    return pointer_size_ == 8 ? value >= lowest && value < highest : image.block_at(value).has_value();
  }

  /// A pointer may be copied only if it leads to a block that lies in the same place in both.
  bool is_foreign_pointer(std::size_t index, const MemoryImage::Block& other, std::uint64_t offset) const
  {
    const std::uint64_t own = subject_.blocks[index].number_at(offset, pointer_size_);
    const std::uint64_t others = other.number_at(offset, pointer_size_);
    if (!looks_like_pointer(subject_, own) && !looks_like_pointer(reference_, others)) {
      return false;
    }
    const std::optional<std::size_t> target = subject_.block_at(others);
    const std::optional<std::size_t> counterpart = reference_.block_at(others);
    return !target || !counterpart || pairs_[*target] != counterpart ||
           subject_.blocks[*target].address != reference_.blocks[*counterpart].address;
  }

  /// Returns where to go on.
  std::uint64_t take(std::size_t index, const MemoryImage::Block& other, std::uint64_t byte)
  {
    const std::uint64_t cell = byte - byte % pointer_size_;
    if (is_foreign_pointer(index, other, cell)) {
      return cell + pointer_size_;
    }
    const std::optional<Member> member = names_.at(index, byte);
    if (member && member->is_padding) {
      return byte + 1;
    }
    if (member) {
      const bool is_all_numbers = member->size_of_real > 0;
      const std::uint64_t end = member->offset + member->size;
      const std::uint64_t to = std::max(is_all_numbers ? end : std::min(end, cell + pointer_size_), byte + 1);
      add_patch(named(index, *member), index, other, byte, to);
      return to;
    }
    // Most of what has no name is a delay line, which is taken a piece at a time once it has gone on for so long.
    MemoryDifference& stretch = unnamed(index, byte - byte % word);
    const bool is_long = stretch.carrier.size >= seen::MemoryPiece::size;
    const std::uint64_t from = byte - byte % word;
    const std::uint64_t to = std::min(from + (is_long ? widest_hole : word), other.size);
    stretch.carrier.size = to - start_of_stretch_;
    add_patch(stretch, index, other, from, to);
    return to;
  }

  MemoryDifference& named(std::size_t index, const Member& member)
  {
    const auto [entry, is_new] = by_name_.try_emplace({member.name, member.within}, differences_.size());
    if (is_new) {
      differences_.push_back({carrier_at(subject_, index, member)});
    }
    return differences_[entry->second];
  }

  MemoryDifference& unnamed(std::size_t index, std::uint64_t offset)
  {
    const MemoryDifference* last = differences_.empty() ? nullptr : &differences_.back();
    const bool goes_on = last != nullptr && last->carrier.name.empty() && last->patches.back().block == index &&
                         offset <= start_of_stretch_ + last->carrier.size + widest_hole;
    if (!goes_on) {
      start_of_stretch_ = offset;
      differences_.push_back({carrier_at(subject_, index, {.offset = offset})});
    }
    return differences_.back();
  }

  static void add_patch(MemoryDifference& difference, std::size_t index, const MemoryImage::Block& other,
                        std::uint64_t from, std::uint64_t to)
  {
    MemoryPatch* last = difference.patches.empty() ? nullptr : &difference.patches.back();
    if (last == nullptr || last->block != index || last->offset + last->bytes.size() != from) {
      last = &difference.patches.emplace_back(MemoryPatch{static_cast<std::uint32_t>(index), from});
    }
    last->bytes += other.bytes_at(from, to - from);
  }

  const MemoryImage& subject_;
  const MemoryImage& reference_;
  const MemberNames& names_;
  std::uint32_t pointer_size_ = names_.pointer_size();
  std::vector<std::optional<std::size_t>> pairs_ = pair_blocks(subject_, reference_);
  std::vector<MemoryDifference> differences_;
  std::map<std::pair<std::string, std::string>, std::size_t> by_name_;
  std::uint64_t start_of_stretch_ = 0;
};

/// The size of the number that ends with this word, if it is what a processor makes for NaN or infinity. Otherwise 0.
std::uint32_t size_of_non_finite(std::uint32_t top)
{
  const std::uint32_t bits = top & 0x7FFFFFFFU;
  if (bits == 0x7F800000 || bits == 0x7FC00000) {
    return sizeof(float);
  }
  return bits == 0x7FF00000 || bits == 0x7FF80000 ? sizeof(double) : 0;
}

} // namespace

std::vector<MemoryDifference> find_differences(const MemoryImage& subject, const MemoryImage& reference,
                                               const MemberNames& names)
{
  return DifferenceFinder{subject, reference, names}.find();
}

std::vector<Carrier> find_non_finite(const MemoryImage& image, const MemoryImage& earlier, const MemberNames& names)
{
  std::vector<Carrier> carriers;
  const std::vector<std::optional<std::size_t>> pairs = pair_blocks(image, earlier);
  for (std::size_t index = 0; index < pairs.size(); ++index) {
    const MemoryImage::Block& block = image.blocks[index];
    const MemoryImage::Block fresh{.size = block.size};
    for_each_difference(block, pairs[index] ? earlier.blocks[*pairs[index]] : fresh, [&](std::uint64_t byte) {
      const std::uint64_t end = byte - byte % word + word;
      const std::uint32_t size = size_of_non_finite(static_cast<std::uint32_t>(block.number_at(end - word, word)));
      const std::optional<Member> member = size > 0 ? names.at(index, byte) : std::nullopt;
      if (size == 0 || end < size || (member && member->size_of_real != size)) {
        return end;
      }
      const Carrier carrier = carrier_at(image, index, member.value_or(Member{.offset = end - size, .size = size}));
      Carrier* last = carriers.empty() ? nullptr : &carriers.back();
      if (!member && last != nullptr && last->block_size == carrier.block_size &&
          last->offset + last->size == carrier.offset) {
        last->size += size;
      } else {
        carriers.push_back(carrier);
      }
      return member ? std::max(end, member->offset + member->size) : end;
    });
  }
  return carriers;
}

} // namespace lv2check
