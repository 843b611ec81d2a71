#pragma once

// The variants that the contract's suite runs on. A new method adds its own here.

#include "Distributed.hpp"

#include <Bathmos_Lob.hpp>
#include <Bathmos_Stair.hpp>

namespace Bathmos::Testing {

struct StairByDefault {
  using Method = Stair<RowMatrix>;
  static constexpr const char* type = "stair";
  static constexpr const char* integerKey = "stair: steps";
  static constexpr const char* realKey = "stair: lambda";
  static constexpr const char* choiceKey = "stair: type";
  static constexpr const char* choice = "Jacobi";
  static Teuchos::ParameterList parameters() { return {}; }

  /// Whether new values leave the blocks as a fresh set-up would choose them.
  static constexpr bool fixedStructure = false;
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

struct LobByDefault {
  using Method = Lob<RowMatrix>;
  static constexpr const char* type = "lob";
  static constexpr const char* integerKey = "lob: degree";
  static constexpr const char* realKey = "lob: omega";
  static constexpr const char* choiceKey = "lob: approximation";
  static constexpr const char* choice = "lumping";
  static Teuchos::ParameterList parameters() { return {}; }
  static constexpr bool fixedStructure = false;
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

using ContractCases = testing::Types<StairByDefault, StairOnGivenBlocks, StairWithExplicitInverse,
                                     LobByDefault, LobOnSmallSubdomains, LobAsBssorWithIlu>;

}  // namespace Bathmos::Testing
