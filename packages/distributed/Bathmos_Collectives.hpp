#pragma once

#include <Teuchos_Comm.hpp>

#include <functional>
#include <string>
#include <vector>

namespace Bathmos::Details {

using Comm = Teuchos::Comm<int>;

/// Runs work that involves no other rank. If it throws anywhere, every rank throws the error of the
/// lowest rank that failed: an InputError for bad arguments, otherwise a SetupError.
void failTogether(const Comm& comm, const std::function<void()>& localWork);

/// As failTogether, for work that only rank 0 does.
void onRoot(const Comm& comm, const std::function<void()>& work);

double sumOverRanks(const Comm& comm, double value);
long long sumOverRanks(const Comm& comm, long long value);
void sumOverRanks(const Comm& comm, std::vector<double>& values);
long long sumOverLowerRanks(const Comm& comm, long long value);
double minOverRanks(const Comm& comm, double value);
double maxOverRanks(const Comm& comm, double value);
int maxOverRanks(const Comm& comm, int value);
void maxOverRanks(const Comm& comm, std::vector<int>& values);
void maxOverRanks(const Comm& comm, std::vector<double>& values);
/// The value of each rank.
std::vector<long long> fromAllRanks(const Comm& comm, long long value);
/// The items of all ranks, one rank's after the other's.
std::vector<int> gatheredOnAllRanks(const Comm& comm, std::vector<int> own);

bool onAnyRank(const Comm& comm, bool condition);
bool onEveryRank(const Comm& comm, bool condition);

/// The highest of the ranks whose value is the largest.
int rankWithMost(const Comm& comm, int value);

void broadcast(const Comm& comm, std::string& text, int root = 0);
void broadcast(const Comm& comm, std::vector<double>& values, int root = 0);
void broadcast(const Comm& comm, long long& value, int root = 0);

}  // namespace Bathmos::Details
