#pragma once

#include "validator/model/ontology.hpp"

#include <memory>
#include <string>
#include <string_view>

namespace lv2check {

/// How well a literal fits a datatype.
struct Fit {
  enum class Degree {
    fits,
    wrong_form, ///< The value is right, but written as another kind of literal: "5" or 5.0 for an integer.
    wrong_value
  };

  Degree degree = Degree::fits;
  std::string reason{}; ///< For a wrong value: "is above the maximum of 127".
};

/// Evaluates the datatypes of an ontology. It compiles each on first use, so each thread needs its own.
class Datatypes {
public:
  explicit Datatypes(const Ontology& ontology);
  Datatypes(const Datatypes&) = delete;
  Datatypes& operator=(const Datatypes&) = delete;
  ~Datatypes();

  /// Whether the values of a class are literals.
  bool is_datatype(std::string_view uri) const;

  Fit fit(Term literal, std::string_view datatype);

private:
  struct Compiled;

  std::vector<std::string_view> derivation(std::string_view datatype) const;
  const Compiled& compile(std::string_view datatype);

  const Ontology& ontology_;
  TextMap<std::unique_ptr<Compiled>> compiled_;
};

} // namespace lv2check
