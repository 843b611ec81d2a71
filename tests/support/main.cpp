#include "NoDevice.hpp"
#include "Testing.hpp"

#include <Tpetra_Core.hpp>

Teuchos::RCP<const Bathmos::Details::Comm> Bathmos::Testing::world() {
  return Tpetra::getDefaultComm();
}

int main(int argc, char** argv) {
  using Bathmos::Testing::skippedInCTest;
  if (Bathmos::Testing::lacksItsDevice()) return skippedInCTest;
  const Tpetra::ScopeGuard trilinos(&argc, &argv);
  const auto comm = Bathmos::Testing::world();
  testing::InitGoogleMock(&argc, argv);
  const bool failed = RUN_ALL_TESTS() != 0;
  const auto& tests = *testing::UnitTest::GetInstance();
  if (Bathmos::Details::onAnyRank(*comm, failed) || tests.test_to_run_count() == 0) return 1;

  return tests.skipped_test_count() == tests.test_to_run_count() ? skippedInCTest : 0;
}
