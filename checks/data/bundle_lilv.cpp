#include "checks/binary/binary_checks.hpp"
#include "checks/shared/reported.hpp"
#include "validator/base/containers.hpp"
#include "validator/model/contents.hpp"
#include "validator/model/uris.hpp"

#include <lv2/core/lv2.h>
#include <lv2/presets/presets.h>
#include <lv2/ui/ui.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace lv2check {
namespace {

const Rule host_view{{
  .id = "bundle/lilv",
  .severity = Severity::error,
  .spec = "https://drobilla.net/software/lilv",
  .summary = "lilv, which most hosts use, reads the data as it is meant",
  .help =
    "lilv follows only a plugin's own rdfs:seeAlso links in the manifest, and knows numbers only in their plain form; "
    "link each file from there, and write 1 or 1.0 with no datatype",
  .details =
    "The bundle is loaded with the lilv of this machine, in a process of its own. Losing the plugin, its binary or its "
    "ports is an error. Losing a name, bound, feature, preset or UI is a warning.",
}};

/// Each finding is at the statement that lilv misses, unless that has one already.
class ViewComparison {
public:
  ViewComparison(const Plugin& plugin, const HostPlugin& seen, Findings& findings)
    : plugin_{plugin}, seen_{seen}, findings_{findings}, reported_{findings}
  {}

  void compare(const Bundle& bundle)
  {
    if (seen_.ports.size() != plugin_.ports.size()) {
      findings_.add(host_view, likeliest_lost_port(), "lilv finds {} of the plugin's {} ports", seen_.ports.size(),
                    plugin_.ports.size());
      return;
    }
    const Statements binaries = plugin_.resource.all(LV2_CORE__binary);
    const auto is_seen = [&](const Statement* binary) {
      const auto file = bundle.binaries.find(linked_path(binary));
      return file != bundle.binaries.end() && file->second.real_path == seen_.binary;
    };
    if (seen_.binary.empty() || std::none_of(binaries.begin(), binaries.end(), is_seen)) {
      findings_.add(host_view, plugin_.resource.first(LV2_CORE__binary)->place(),
                    "lilv does not take this as the plugin's binary");
    }
    if (!seen_.has_name) {
      report_loss(plugin_.resource.first(uri::doap_name), "name");
    }
    for (const Port& port : plugin_.ports) {
      const HostPort& host_port = seen_.ports[port.index.value_or(0)];
      compare_number(port, LV2_CORE__default, port.default_value, host_port.default_value);
      compare_number(port, LV2_CORE__minimum, port.minimum, host_port.minimum);
      compare_number(port, LV2_CORE__maximum, port.maximum, host_port.maximum);
    }
    compare_values(LV2_CORE__requiredFeature, seen_.features, "feature");
    compare_values(LV2_CORE__optionalFeature, seen_.features, "feature");
    compare_add_ons(bundle);
  }

private:
  Place likeliest_lost_port() const
  {
    for (const Port& port : plugin_.ports) {
      if (const Statement* index = port.resource.first(LV2_CORE__index); index->object.datatype() != uri::xsd_integer) {
        return index->place();
      }
    }
    return plugin_.ports.empty() ? plugin_.resource.place() : plugin_.ports.back().resource.place();
  }

  void report_loss(const Statement* statement, std::string_view noun)
  {
    if (statement != nullptr && !reported_.in(*statement)) {
      findings_.add(host_view, statement->place(), "lilv does not see the {} {}", noun, statement->object.shown())
        .caused_by(noun)
        .lowered_to(Severity::warning);
    }
  }

  void compare_number(const Port& port, std::string_view property, std::optional<double> meant, float seen)
  {
    if (meant && std::isnan(seen)) {
      report_loss(port.resource.first(property), "value");
    }
  }

  void compare_values(std::string_view property, const std::vector<std::string>& seen, std::string_view noun)
  {
    for (const Statement* statement : plugin_.resource.all(property)) {
      if (!contains(seen, statement->object.text())) {
        report_loss(statement, noun);
      }
    }
  }

  void compare_add_ons(const Bundle& bundle)
  {
    for (const Statement* link : plugin_.resource.all(LV2_UI__ui)) {
      const Resource ui = plugin_.resource.follow(*link);
      if (ui.has(uri::rdf_type) && ui_binary(ui) != nullptr && link->object.is_uri() &&
          !contains(seen_.uis, link->object.text())) {
        report_loss(link, "UI");
      }
    }
    const std::set<std::string_view> presets{seen_.presets.begin(), seen_.presets.end()};
    for (const Statement* link : bundle.graph.with_predicate(LV2_CORE__appliesTo)) {
      const Resource preset{bundle.graph, link->subject, link->subject_place()};
      // One that the manifest does not list has a finding of its own, and only some versions of lilv miss it.
      if (link->object == plugin_.resource.term() && link->subject.is_uri() && preset.is_a(LV2_PRESETS__Preset) &&
          bundle.is_in_manifest(*link) && !presets.contains(link->subject.text())) {
        findings_.add(host_view, preset.place(), "lilv does not see the preset {}", preset.place_name())
          .lowered_to(Severity::warning);
      }
    }
  }

  const Plugin& plugin_;
  const HostPlugin& seen_;
  Findings& findings_;
  Reported reported_;
};

} // namespace

void check_host_view(const Bundle& bundle, const Plugin& plugin, const HostPlugin* seen, Findings& findings)
{
  if (seen == nullptr) {
    findings.add(host_view, plugin.resource.place(), "lilv does not list the plugin");
  } else {
    ViewComparison{plugin, *seen, findings}.compare(bundle);
  }
}

void report_host_failure(const Bundle& bundle, Findings& findings)
{
  findings.add(host_view, {bundle.manifest, {}}, "lilv crashes or hangs while it reads the bundle")
    .advising("this takes down every host that scans for plugins; lv2info on this plugin shows the same, and can be "
              "run under gdb");
}

} // namespace lv2check
