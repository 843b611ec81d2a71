#pragma once

// What the contract's suite runs on: each type of the table with its defaults, and some variants.

#include "Distributed.hpp"

#include <Bathmos_Auto.hpp>
#include <Bathmos_ClassList.hpp>

#include <algorithm>

namespace Bathmos::Testing {

using Details::Parameter;
using Details::ParameterTable;

/// Where a method's promises differ from the usual ones.
template <template <class> class Class>
struct Promises {
  /// Whether new values leave the blocks and orderings as a fresh set-up would choose them.
  static constexpr bool fixedStructure = false;
  static constexpr bool needsSymmetry = false;
  static constexpr bool keepsSymmetry = true;
  static constexpr bool hasNumericKeys = true;
  static constexpr bool namesAnEmptyRow = true;

  /// A matrix that exercises the method, from one that is definite or nearly so.
  static Dense exercise(const Dense& A) { return A; }
};

template <>
struct Promises<MicSmw> : Promises<Stair> {
  static constexpr bool fixedStructure = true;
  static constexpr bool needsSymmetry = true;
};

template <>
struct Promises<Iulbf> : Promises<Stair> {
  static constexpr bool fixedStructure = true;
  static constexpr bool keepsSymmetry = false;
};

template <>
struct Promises<Multisplitting> : Promises<Iulbf> {};

template <>
struct Promises<Direct> : Promises<Stair> {
  static constexpr bool fixedStructure = true;
  static constexpr bool hasNumericKeys = false;
  static constexpr bool namesAnEmptyRow = false;  // it counts null pivots, and passes over them
};

template <>
struct Promises<Mumps> : Promises<Direct> {};

template <>
struct Promises<Subdomains> : Promises<Direct> {
  static constexpr bool keepsSymmetry = false;
};

template <>
struct Promises<Waves> : Promises<Iulbf> {
  static constexpr bool hasNumericKeys = false;
};

/// A type with its defaults. The keys to try are the first of their kinds in its table.
template <template <class> class Class, const ParameterTable& (*table)()>
struct ByDefault : Promises<Class> {
  using Method = Class<RowMatrix>;

  static Teuchos::ParameterList parameters() { return {}; }
  static std::string type() { return table().method; }
  static std::string integerKey() { return first(Parameter::Kind::integer).name; }
  static std::string realKey() { return first(Parameter::Kind::real).name; }
  static std::string choiceKey() { return first(Parameter::Kind::choice).name; }
  static std::string choice() { return first(Parameter::Kind::choice).choices.back(); }

  static const Parameter& first(Parameter::Kind kind) {
    const auto& all = table().parameters;
    return *std::find_if(all.begin(), all.end(),
                         [&](const Parameter& key) { return key.kind == kind; });
  }
};

struct StairOnGivenBlocks : ByDefault<Stair, Details::stairParameters> {
  static Teuchos::ParameterList parameters() {
    return Teuchos::ParameterList().set("stair: block size", 7).set("stair: type", "additive");
  }
  static constexpr bool fixedStructure = true;
};

struct StairWithExplicitInverse : StairOnGivenBlocks {
  static Teuchos::ParameterList parameters() {
    return Teuchos::ParameterList()
        .set("stair: block size", 3)
        .set("stair: explicit inverse", true);
  }
};

struct LobOnSmallSubdomains : ByDefault<Lob, Details::lobParameters> {
  static Teuchos::ParameterList parameters() {
    return Teuchos::ParameterList().set("lob: subdomain size", 6);
  }
};

struct LobAsBssorWithIlu : LobOnSmallSubdomains {
  static Teuchos::ParameterList parameters() {
    Teuchos::ParameterList list;
    list.set("lob: form", "BSSOR")
        .set("lob: partition", "ranks")
        .set("lob: approximation", "original");
    return list.set("lob: block solver", "ILU").set("lob: level of fill", 2);
  }
  static constexpr bool fixedStructure = true;
};

struct IulbfAsSchwarzInverse : ByDefault<Iulbf, Details::iulbfParameters> {
  static Teuchos::ParameterList parameters() {
    return Teuchos::ParameterList()
        .set("iulbf: distribution", "Schwarz")
        .set("iulbf: apply", "inverse");
  }
};

struct MultisplittingOnGivenParts : ByDefault<Multisplitting, Details::multisplittingParameters> {
  static Teuchos::ParameterList parameters() {
    Teuchos::ParameterList list;
    list.set("multisplitting: parts", 5).set("multisplitting: weights", "average");
    return list.set("multisplitting: exchange", true).set("multisplitting: outer steps", 2);
  }
};

struct MultilevelOnSmallLevels : ByDefault<Multilevel, Details::multilevelParameters> {
  static Teuchos::ParameterList parameters() {
    return Teuchos::ParameterList()
        .set("multilevel: coarse size", 4)
        .set("multilevel: rows per rank", 10);
  }
};

struct BlockIluOnPairs : ByDefault<Multisplitting, Details::multisplittingParameters> {
  static Teuchos::ParameterList parameters() {
    return Teuchos::ParameterList().set("multisplitting: inner", "block ILU").set("block size", 2);
  }
};

struct CoupledLevels : MultilevelOnSmallLevels {
  static Teuchos::ParameterList parameters() {
    return MultilevelOnSmallLevels::parameters().set("multilevel: coarsening", "coupled");
  }
  static constexpr bool keepsSymmetry = false;
};

struct LevelsOfLines : MultilevelOnSmallLevels {
  static Teuchos::ParameterList parameters() {
    return MultilevelOnSmallLevels::parameters().set("multilevel: coarsening", "lines");
  }
};

/// By default it passes the suite's definite matrices on to its first solver.
struct FieldsOnASaddlePoint : ByDefault<Fields, Details::fieldsParameters> {
  static constexpr bool namesAnEmptyRow = false;  // that would be one of the second field

  static Dense exercise(const Dense& A) {
    const auto isSecond = [](int row) { return row % 5 == 3; };
    return {A.rows(), A.columns(),
            [&](int i, int j) { return isSecond(i) && isSecond(j) ? -0.2 * A(i, j) : A(i, j); }};
  }
};

struct FieldsByProjection : FieldsOnASaddlePoint {
  static Teuchos::ParameterList parameters() {
    return Teuchos::ParameterList().set("fields: schur", "projected");
  }
};

struct FieldsByReduction : ByDefault<Fields, Details::fieldsParameters> {
  static Teuchos::ParameterList parameters() {
    return Teuchos::ParameterList()
        .set("fields: schur", "node blocks")
        .set("fields: second", Teuchos::Array<int>(1, 1))
        .set("block size", 2);
  }
  static constexpr bool keepsSymmetry = false;
};

struct SmallSubdomains : ByDefault<Subdomains, Details::subdomainsParameters> {
  static Teuchos::ParameterList parameters() {
    return Teuchos::ParameterList()
        .set("subdomains: size", 10)
        .set("subdomains: overlap", 1)
        .set("subdomains: modes", 2);
  }
};

/// It factors matrices as small as the suite's.
struct AutoByDefault : ByDefault<Details::Auto, Details::iulbfParameters> {
  static std::string type() { return "auto"; }
};

#define BATHMOS_BY_DEFAULT(name, Class) ByDefault<Class, Details::name##Parameters>,

using ContractCases =
    testing::Types<BATHMOS_FOR_EACH_METHOD(BATHMOS_BY_DEFAULT) AutoByDefault, StairOnGivenBlocks,
                   StairWithExplicitInverse, LobOnSmallSubdomains, LobAsBssorWithIlu,
                   IulbfAsSchwarzInverse, MultisplittingOnGivenParts, MultilevelOnSmallLevels,
                   BlockIluOnPairs, CoupledLevels, LevelsOfLines, FieldsOnASaddlePoint,
                   FieldsByProjection, FieldsByReduction, SmallSubdomains>;

}  // namespace Bathmos::Testing
