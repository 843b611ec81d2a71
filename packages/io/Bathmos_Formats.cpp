#include <Bathmos_Formats.hpp>

#include <Bathmos_HarwellBoeing.hpp>
#include <Bathmos_MatrixMarket.hpp>

namespace Bathmos::Details {

Entries readEntries(const std::string& path, const Purpose& purpose) {
  LineReader reader(path);
  const auto first = reader.nextFilled();
  if (!first) reader.failAt(0, "the file is empty");
  const bool matrixMarket = isMatrixMarketBanner(*first);
  reader.putBack();
  if (matrixMarket) return readMatrixMarket(reader, purpose);
  return purpose.isMatrix ? readHarwellBoeing(reader, purpose) : readPlainColumns(reader, purpose);
}

}  // namespace Bathmos::Details
