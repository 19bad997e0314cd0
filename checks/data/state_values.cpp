// Plugin state as it is written in Turtle: a plugin's default state, and the state in presets.

#include "checks/data/data_checks.hpp"
#include "checks/shared/bounds.hpp"
#include "checks/shared/typos.hpp"
#include "validator/base/containers.hpp"
#include "validator/model/uris.hpp"

#include <lv2/atom/atom.h>
#include <lv2/core/lv2.h>
#include <lv2/state/state.h>

#include <array>

namespace lv2check {
namespace {

const Rule value_type{{
  .id = "state/value-type",
  .severity = Severity::warning,
  .spec = LV2_STATE__state,
  .summary = "A value in state data becomes the atom type that its parameter declares",
  .help = "plugins ignore a value of another type; write 1 for an Int, 1.0 for a Float, \"1\"^^xsd:long or xsd:double "
          "for the "
          "wide types, and <file> for a Path",
}};

const Rule value_range{{
  .id = "state/value-range",
  .severity = Severity::warning,
  .spec = LV2_STATE__state,
  .summary = "A value in state data is within its parameter's range",
  .help = "correct the value or the range",
}};

const Rule untyped_state{{
  .id = "state/untyped",
  .severity = Severity::note,
  .spec = LV2_STATE__State,
  .summary = "State data has the type state:State",
  .help = "the specification advises \"a state:State\", though its own example does without",
}};

const Rule collection{{
  .id = "atom/collection",
  .severity = Severity::warning,
  .spec = LV2_ATOM__Vector,
  .summary = "A vector or tuple in Turtle has an rdf:value list, and a vector has an atom:childType",
  .help = "hosts cannot turn it into an atom otherwise; write [ a atom:Vector ; atom:childType atom:Float ; rdf:value "
          "( ... ) ]",
}};

constexpr auto simple_atoms =
  std::to_array<std::string_view>({LV2_ATOM__Int, LV2_ATOM__Long, LV2_ATOM__Float, LV2_ATOM__Double, LV2_ATOM__Bool,
                                   LV2_ATOM__String, LV2_ATOM__Path, LV2_ATOM__URID});

/// The atom that sratom makes of a term, if that is a simple one.
std::string_view atom_type_of(Term value)
{
  if (value.is_uri()) {
    return value.text().starts_with("file:") ? LV2_ATOM__Path : LV2_ATOM__URID;
  }
  if (value.is_literal() && value.datatype().empty() && value.language().empty()) {
    return LV2_ATOM__String;
  }
  for (const auto& [name, atom] : {std::pair{"xsd:int", LV2_ATOM__Int},
                                   {"xsd:integer", LV2_ATOM__Int},
                                   {"xsd:long", LV2_ATOM__Long},
                                   {"xsd:float", LV2_ATOM__Float},
                                   {"xsd:decimal", LV2_ATOM__Float},
                                   {"xsd:double", LV2_ATOM__Double},
                                   {"xsd:boolean", LV2_ATOM__Bool},
                                   {"atom:Path", LV2_ATOM__Path}}) {
    if (short_uri(value.datatype()) == name) {
      return atom;
    }
  }
  return "";
}

void check_value(const Bundle& bundle, const Statement& statement, Findings& findings)
{
  const Resource parameter{bundle.graph, statement.predicate, {}};
  const Definition* definition = bundle.ontology.find(statement.predicate.text());
  const std::string_view given = atom_type_of(statement.object);
  if (definition != nullptr && definition->ranges.size() == 1 && !given.empty()) {
    const ClassChoice& wanted = definition->ranges.front();
    if (contains(simple_atoms, wanted.front()) && !contains(wanted, given)) {
      findings.add(value_type, statement.place(), "{} becomes {}, but {} takes {}", statement.object.shown(),
                   short_uri(given), statement.predicate.shown(), short_uri(wanted.front()));
      return;
    }
  }
  const auto minimum = parameter.value(LV2_CORE__minimum).number();
  const auto maximum = parameter.value(LV2_CORE__maximum).number();
  if (const auto number = statement.object.number(); number && !is_within(*number, minimum, maximum)) {
    findings.add(value_range, statement.place(), "{} is {}, but its range is {}", statement.predicate.shown(), *number,
                 describe_bounds(minimum, maximum));
  }
}

void check_collection(const Resource& resource, const Statement& type, Findings& findings)
{
  if (!states_or_misspells(resource, uri::rdf_value)) {
    findings.add(collection, type.place(), "an {} has no rdf:value", type.object.shown());
  } else if (type.object.is(LV2_ATOM__Vector) && !states_or_misspells(resource, LV2_ATOM__childType)) {
    findings.add(collection, type.place(), "an atom:Vector has no atom:childType");
  }
}

} // namespace

void check_states(const Bundle& bundle, const std::vector<Resource>& subjects, Findings& findings)
{
  for (const Resource& subject : subjects) {
    for (const Statement* statement : subject.statements()) {
      if (statement->predicate.is(LV2_STATE__state) && !statement->object.is_literal()) {
        const Resource state = subject.follow(*statement);
        for (const Statement* value : state.statements()) {
          check_value(bundle, *value, findings);
        }
        if (!state.has(uri::rdf_type)) {
          findings.add(untyped_state, state.place(), "the state has no type");
        }
      } else if ((statement->object.is(LV2_ATOM__Vector) || statement->object.is(LV2_ATOM__Tuple)) &&
                 statement->predicate.is(uri::rdf_type)) {
        check_collection(subject, *statement, findings);
      }
    }
  }
}

} // namespace lv2check
