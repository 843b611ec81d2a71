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

void addOwnVariables(Border& border, CapacitanceVariables& variables) {
  border.firstVariable = sizeOf(variables.sharedNumber);
  variables.sharedNumber.resize(border.firstVariable + border.Z.columns(),
                                CapacitanceVariables::unshared);
}

/// What the two ranks of an interface agree on.
struct Sharing {
  int firstNumber;
  std::vector<double> weights;
};

void addSharedVariables(Border& border, int otherRank, const Sharing& sharing,
                        CapacitanceVariables& variables) {
  border.firstVariable = sizeOf(variables.sharedNumber);
  for (int j = 0; j < border.Z.columns(); ++j) {
    variables.sharedNumber.push_back(sharing.firstNumber + j);
    variables.shared->push_back(
        {border.firstVariable + j, sharing.firstNumber + j, otherRank, sharing.weights[j]});
  }
}

/// The variables of a solution x are (Y_k + Y_l)^T x. These are those of a constant.
std::vector<double> weightsOf(const Border& near, const Border& far) {
  std::vector<double> weights(near.Z.columns());
  for (const Border* border : {&near, &far}) {
    const DenseMatrix& Y = border->Y.columns() > 0 ? border->Y : border->Z;
    Y.addProduct(1, std::vector<double>(Y.rows(), 1).data(), weights.data(), true);
  }
  return weights;
}

void send(const Border& border, const Sharing& sharing, std::vector<double>& message) {
  append(message, sharing.firstNumber, border.block, border.Z.columns());
  appendList(message, border.rows);
  for (const auto* numbers : {&sharing.weights, &border.Z.values(), &border.Y.values()})
    message.insert(message.end(), numbers->begin(), numbers->end());
}

void receive(int sender, MailReader<double>& reader, Correction& correction) {
  Sharing sharing{reader.integer(), {}};
  Border& border = correction.borders.emplace_back();
  border.block = reader.integer();
  sharing.weights.resize(reader.integer());
  border.rows = reader.list();
  reader.read(sharing.weights.data(), sharing.weights.size());
  border.Z = DenseMatrix(sizeOf(border.rows), sizeOf(sharing.weights));
  if (!correction.symmetric) border.Y = border.Z;
  for (DenseMatrix* factor : {&border.Z, &border.Y})
    reader.read(factor->column(0), factor->values().size());
  addSharedVariables(border, sender, sharing, correction.variables);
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
  correction.variables.shared.emplace();
  Mail<double> outgoing;
  failTogether(*comm, [&] {
    std::vector<std::array<Border, 2>> borders(interfaces.size());
    forEachOnHost("Bathmos::borders", {0, sizeOf(borders)}, [&](int k) {
      if (rankOf(blocks[k], weights) > 0)
        borders[k] = bordersOf(interfaces[k], blocks[k], weights, symmetric);
    });
    correction.borders.reserve(2 * interfaces.size());
    for (int k = 0; k < sizeOf(interfaces); ++k) {
      if (rankOf(blocks[k], weights) == 0) continue;
      auto& [near, far] = borders[k];
      if (isShared(interfaces[k])) {
        const int otherRank = interfaces[k].side[1].rank;
        const Sharing sharing{nextShared, weightsOf(near, far)};
        addSharedVariables(near, otherRank, sharing, correction.variables);
        send(far, sharing, outgoing[otherRank]);
        nextShared += near.Z.columns();
      } else {
        addOwnVariables(near, correction.variables);
        far.firstVariable = near.firstVariable;
        correction.borders.push_back(std::move(far));
      }
      correction.borders.push_back(std::move(near));
    }
  });
  for (const auto& delivery : deliver(comm, outgoing)) {
    for (MailReader reader(delivery.second); !reader.done();)
      receive(delivery.first, reader, correction);
  }
  return correction;
}

}  // namespace Bathmos::Details
