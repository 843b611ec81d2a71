#pragma once

// The variants that the contract's suite runs on. A new method adds its own here.

#include "Distributed.hpp"

#include <Bathmos_Auto.hpp>
#include <Bathmos_Iulbf.hpp>
#include <Bathmos_Lob.hpp>
#include <Bathmos_MicSmw.hpp>
#include <Bathmos_Multisplitting.hpp>
#include <Bathmos_Stair.hpp>

namespace Bathmos::Testing {

struct UsualCase {
  static Teuchos::ParameterList parameters() { return {}; }

  /// Whether new values leave the blocks and orderings as a fresh set-up would choose them.
  static constexpr bool fixedStructure = false;
  static constexpr bool needsSymmetry = false;
  static constexpr bool keepsSymmetry = true;
};

struct StairByDefault : UsualCase {
  using Method = Stair<RowMatrix>;
  static constexpr const char* type = "stair";
  static constexpr const char* integerKey = "stair: steps";
  static constexpr const char* realKey = "stair: lambda";
  static constexpr const char* choiceKey = "stair: type";
  static constexpr const char* choice = "Jacobi";
};

struct StairOnGivenBlocks : StairByDefault {
  static Teuchos::ParameterList parameters() {
    return Teuchos::ParameterList().set("stair: block size", 7).set("stair: type", "additive");
  }
  static constexpr bool fixedStructure = true;
};

struct StairWithExplicitInverse : StairByDefault {
  static Teuchos::ParameterList parameters() {
    return Teuchos::ParameterList()
        .set("stair: block size", 3)
        .set("stair: explicit inverse", true);
  }
  static constexpr bool fixedStructure = true;
};

struct LobByDefault : UsualCase {
  using Method = Lob<RowMatrix>;
  static constexpr const char* type = "lob";
  static constexpr const char* integerKey = "lob: degree";
  static constexpr const char* realKey = "lob: omega";
  static constexpr const char* choiceKey = "lob: approximation";
  static constexpr const char* choice = "lumping";
};

struct LobOnSmallSubdomains : LobByDefault {
  static Teuchos::ParameterList parameters() {
    return Teuchos::ParameterList().set("lob: subdomain size", 6);
  }
};

struct LobAsBssorWithIlu : LobByDefault {
  static Teuchos::ParameterList parameters() {
    Teuchos::ParameterList list;
    list.set("lob: form", "BSSOR")
        .set("lob: partition", "ranks")
        .set("lob: approximation", "original");
    return list.set("lob: block solver", "ILU").set("lob: level of fill", 2);
  }
  static constexpr bool fixedStructure = true;
};

struct MicByDefault : UsualCase {
  using Method = MicSmw<RowMatrix>;
  static constexpr const char* type = "mic-smw";
  static constexpr const char* integerKey = "mic: level of fill";
  static constexpr const char* realKey = "mic: psi";
  static constexpr const char* choiceKey = "mic: update";
  static constexpr const char* choice = "none";
  static constexpr bool fixedStructure = true;
  static constexpr bool needsSymmetry = true;
};

struct IulbfByDefault : UsualCase {
  using Method = Iulbf<RowMatrix>;
  static constexpr const char* type = "iulbf";
  static constexpr const char* integerKey = "iulbf: overlap";
  static constexpr const char* realKey = "iulbf: pivot threshold";
  static constexpr const char* choiceKey = "iulbf: pivoting";
  static constexpr const char* choice = "complete";
  static constexpr bool fixedStructure = true;
  static constexpr bool keepsSymmetry = false;
};

struct IulbfAsSchwarzInverse : IulbfByDefault {
  static Teuchos::ParameterList parameters() {
    return Teuchos::ParameterList()
        .set("iulbf: distribution", "Schwarz")
        .set("iulbf: apply", "inverse");
  }
};

struct MultisplittingByDefault : UsualCase {
  using Method = Multisplitting<RowMatrix>;
  static constexpr const char* type = "multisplitting";
  static constexpr const char* integerKey = "multisplitting: overlap";
  static constexpr const char* realKey = "multisplitting: omega";
  static constexpr const char* choiceKey = "multisplitting: weights";
  static constexpr const char* choice = "average";
  static constexpr bool fixedStructure = true;
  static constexpr bool keepsSymmetry = false;
};

struct MultisplittingOnGivenParts : MultisplittingByDefault {
  static Teuchos::ParameterList parameters() {
    Teuchos::ParameterList list;
    list.set("multisplitting: parts", 5).set("multisplitting: weights", "average");
    return list.set("multisplitting: exchange", true).set("multisplitting: outer steps", 2);
  }
};

/// It picks IULBF for the suite's nonsymmetric matrices, and LOB for its symmetric ones.
struct AutoByDefault : IulbfByDefault {
  using Method = Details::Auto<RowMatrix>;
  static constexpr const char* type = "auto";
  static constexpr bool fixedStructure = false;
  static constexpr bool keepsSymmetry = true;
};

using ContractCases =
    testing::Types<StairByDefault, StairOnGivenBlocks, StairWithExplicitInverse, LobByDefault,
                   LobOnSmallSubdomains, LobAsBssorWithIlu, MicByDefault, IulbfByDefault,
                   IulbfAsSchwarzInverse, MultisplittingByDefault, MultisplittingOnGivenParts,
                   AutoByDefault>;

}  // namespace Bathmos::Testing
