#pragma once

#include <Bathmos_Collectives.hpp>

#include <Teuchos_RCP.hpp>

#include <gmock/gmock.h>

namespace Bathmos::Testing {

// Tests run on every rank. They use EXPECT, because a rank that returned early would hang the
// others.

using ::testing::HasSubstr;

Teuchos::RCP<const Details::Comm> world();

/// What `work` throws as an Error, or "nothing was thrown".
template <class Error, class Work>
std::string messageOf(const Work& work) {
  try {
    work();
  } catch (const Error& error) {
    return error.what();
  }
  return "nothing was thrown";
}

}  // namespace Bathmos::Testing
