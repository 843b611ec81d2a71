#include <Bathmos_LobCorrection.hpp>

#include <Bathmos_Mail.hpp>

#include <algorithm>
#include <cmath>

namespace Bathmos::Details {
namespace {

int rankOf(const BlockPair& blocks, std::array<double, 2> weights) {
  return std::max(weights[0] == 0 ? 0 : blocks[0].rank(), weights[1] == 0 ? 0 : blocks[1].rank());
}

LowRank weighted(LowRank block, double weight, int rank) {
  block.U.scale(std::copysign(std::sqrt(std::abs(weight)), weight));
  block.V.scale(std::sqrt(std::abs(weight)));
  block.U.resizeColumns(rank);
  block.V.resizeColumns(rank);
  return block;
}

DenseMatrix withSigns(const std::vector<double>& signs, DenseMatrix A) {
  for (int j = 0; j < A.columns(); ++j) {
    for (int i = 0; i < A.rows(); ++i) A(i, j) *= signs[i];
  }
  return A;
}

/// Capacitance adds U_upper V_lower^T and U_lower V_upper^T to the two diagonal blocks. Rotating
/// the factors of the lower block leaves it as it is, and can make both terms strengthen their
/// blocks, which keeps those far from singular. The best rotation is that of Procrustes's problem.
void align(const Interface& interface, const LowRank& upper, LowRank& lower) {
  DenseMatrix overlap = transposeTimes(lower.V, withSigns(interface.side[0].signs, upper.U));
  addProduct(1, lower.U, true, withSigns(interface.side[1].signs, upper.V), overlap);
  const Svd svd(overlap);
  const DenseMatrix rotation = svd.U * transposed(svd.V);
  lower = {lower.U * rotation, lower.V * rotation};
}

std::array<Border, 2> bordersOf(const Interface& interface, const BlockPair& blocks,
                                std::array<double, 2> weights, bool symmetric) {
  const int rank = rankOf(blocks, weights);
  LowRank upper = weighted(blocks[0], weights[0], rank);
  const auto border = [&](int side, DenseMatrix Z, DenseMatrix Y) {
    Z.scale(side == 0 ? 1 : -1);
    Y.scale(side == 0 ? 1 : -1);
    return Border{interface.side[side].block, 0, interface.side[side].rows, std::move(Z),
                  std::move(Y)};
  };
  if (symmetric) return {border(0, std::move(upper.U), {}), border(1, std::move(upper.V), {})};
  LowRank lower = weighted(blocks[1], weights[1], rank);
  if (weights[0] != 0 && weights[1] != 0) align(interface, upper, lower);
  return {border(0, std::move(upper.U), std::move(lower.V)),
          border(1, std::move(lower.U), std::move(upper.V))};
}

/// Gives a border the next variables, which are shared from the number `firstShared` on, if any.
void addVariables(Border& border, std::optional<int> firstShared, CapacitanceVariables& variables) {
  border.firstVariable = sizeOf(variables.sharedNumber);
  for (int j = 0; j < border.Z.columns(); ++j) {
    variables.sharedNumber.push_back(firstShared ? *firstShared + j
                                                 : CapacitanceVariables::unshared);
  }
}

void send(const Border& border, int firstShared, std::vector<double>& message) {
  append(message, firstShared, border.block, border.Z.columns());
  appendList(message, border.rows);
  for (const DenseMatrix* factor : {&border.Z, &border.Y}) {
    message.insert(message.end(), factor->values().begin(), factor->values().end());
  }
}

void receive(MailReader& reader, Correction& correction) {
  const int firstShared = reader.integer();
  Border& border = correction.borders.emplace_back();
  border.block = reader.integer();
  const int rank = reader.integer();
  border.rows = reader.list();
  border.Z = DenseMatrix(sizeOf(border.rows), rank);
  if (!correction.symmetric) border.Y = border.Z;
  for (DenseMatrix* factor : {&border.Z, &border.Y})
    reader.read(factor->column(0), factor->values().size());
  addVariables(border, firstShared, correction.variables);
}

}  // namespace

Correction correctionOf(const Teuchos::RCP<const Comm>& comm,
                        const std::vector<Interface>& interfaces,
                        const std::vector<BlockPair>& blocks, std::array<double, 2> weights,
                        bool symmetric) {
  const auto isShared = [&](const Interface& interface) {
    return interface.side[1].rank != comm->getRank();
  };
  long long numShared = 0;
  for (int k = 0; k < sizeOf(interfaces); ++k)
    numShared += isShared(interfaces[k]) ? rankOf(blocks[k], weights) : 0;
  int nextShared = static_cast<int>(sumOverLowerRanks(*comm, numShared));

  Correction correction{{}, {{}, static_cast<int>(sumOverRanks(*comm, numShared))}, symmetric};
  Mail outgoing;
  failTogether(*comm, [&] {
    correction.borders.reserve(2 * interfaces.size());
    for (int k = 0; k < sizeOf(interfaces); ++k) {
      if (rankOf(blocks[k], weights) == 0) continue;
      auto [near, far] = bordersOf(interfaces[k], blocks[k], weights, symmetric);
      if (isShared(interfaces[k])) {
        addVariables(near, nextShared, correction.variables);
        send(far, nextShared, outgoing[interfaces[k].side[1].rank]);
        nextShared += near.Z.columns();
      } else {
        addVariables(near, std::nullopt, correction.variables);
        far.firstVariable = near.firstVariable;
        correction.borders.push_back(std::move(far));
      }
      correction.borders.push_back(std::move(near));
    }
  });
  for (const auto& delivery : deliver(comm, outgoing)) {
    for (MailReader reader(delivery.second); !reader.done();) receive(reader, correction);
  }
  return correction;
}

}  // namespace Bathmos::Details
