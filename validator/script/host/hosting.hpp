#pragma once

#include "validator/model/plugin.hpp"
#include "validator/protocol/job.hpp"

#include <cstdint>
#include <string>
#include <vector>

// What the runner can offer to a plugin.
namespace lv2check {

/// Something that a plugin cannot do without, and that the runner lacks.
struct UnmetNeed {
  Place place;
  std::string description;    ///< Follows "needs": "the feature <...>".
  const Port* port = nullptr; ///< Set if it is a kind of port that the runner lacks.
};

std::vector<UnmetNeed> unmet_needs(const Plugin& plugin);

std::vector<std::string> offerable_features();
bool can_offer_feature(std::string_view uri);

/// Whether the plugin has to be told the size of its event buffers, which rules out smaller ones.
bool requires_sequence_size(const Plugin& plugin);

/// Whether a feature is something that instantiate() takes and uses. Others are promises, whose absence a plugin need
/// not notice.
bool is_service(std::string_view feature);

/// What a well-equipped host passes: the common features, and those that the plugin lists.
std::vector<std::string> usual_features(const Plugin& plugin);

/// A feature that another is of no use without, such as urid:map for options, or "".
std::string_view prerequisite_of(std::string_view feature);

/// The required features, and their prerequisites.
std::vector<std::string> fewest_features(const Plugin& plugin);

/// Drops a feature and those that depend on it, unless the plugin cannot do without it.
std::vector<std::string> without_feature(const Plugin& plugin, std::vector<std::string> features,
                                         std::string_view dropped);

BufferType buffer_type(const Port& port);

/// Whether it is an atom sequence, or a port of the old event extension.
bool carries_events(const Port& port);

/// The bytes that such a port's buffer has after its header. A tight output gets no more than it asks for.
std::uint64_t sequence_capacity(const Plugin& plugin, const Port& port, bool is_tight = false);

bool accepts_midi(const Port& port);

} // namespace lv2check
