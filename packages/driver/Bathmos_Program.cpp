#include <Bathmos_Program.hpp>

#include <Bathmos_Configuration.hpp>
#include <Bathmos_Contest.hpp>
#include <Bathmos_Listings.hpp>
#include <Bathmos_OutputFile.hpp>
#include <Bathmos_Page.hpp>
#include <Bathmos_ProgressLine.hpp>
#include <Bathmos_Setup.hpp>
#include <Bathmos_Solve.hpp>
#include <Bathmos_System.hpp>
#include <Bathmos_XmlFile.hpp>

#include <iostream>

namespace Bathmos::Details {
namespace {

class Program {
 public:
  Program(Teuchos::RCP<const Comm> comm, Arguments arguments, std::ostream& out, std::ostream& err)
      : comm_(std::move(comm)), arguments_(std::move(arguments)), out_(out), err_(err) {}

  ExitStatus run() const {
    switch (arguments_.command) {
      case Arguments::Command::solve:
      case Arguments::Command::compare:
        return solve();
      case Arguments::Command::apply:
        apply();
        break;
      case Arguments::Command::gallery:
        gallery();
        break;
      case Arguments::Command::params:
        out_ << listParameters(arguments_.subject, arguments_.markdown);
        break;
      case Arguments::Command::print:
        out_ << arguments_.text;
        break;
    }
    return succeeded;
  }

 private:
  bool jsonToOut() const { return arguments_.json == "-"; }

  /// Everything that can be found wrong before a long read or solve is.
  Teuchos::ParameterList checkedList() const {
    Teuchos::ParameterList list = configure(*comm_, arguments_);
    const Arguments::Text jsonFile = jsonToOut() ? std::nullopt : arguments_.json;
    onRoot(*comm_, [&] {
      for (const auto& path : {arguments_.solution, jsonFile, arguments_.savedXml,
                               arguments_.report, arguments_.out}) {
        if (path) OutputFile::requireWritable(*path);
      }
    });
    return list;
  }

  /// The line lasts as long as the result, and nothing else may be printed meanwhile.
  std::unique_ptr<ProgressLine> showProgress() const {
    const bool wanted = !arguments_.quiet && &err_ == &std::cerr && ProgressLine::hasTerminal();
    return wanted ? std::make_unique<ProgressLine>() : nullptr;
  }

  ExitStatus solve() const {
    const Teuchos::ParameterList list = checkedList();
    std::optional<Contest> contest;
    if (arguments_.command == Arguments::Command::compare) contest.emplace(arguments_, list);
    auto progress = showProgress();
    const System system(comm_, list);
    const CrsMatrix& A = *system.matrix();
    const MultiVector b = system.rightHandSide();
    MultiVector x = system.guess(b.getNumVectors());
    using Space = MultiVector::execution_space;
    Report report{system.name(),      A.getGlobalNumRows(),  A.getGlobalNumEntries(),
                  comm_->getSize(),   Space().concurrency(), Space::name(),
                  contest.has_value()};
    if (contest) {
      report.runs =
          contest->run(report.rows, report.ranks, [&](const Teuchos::ParameterList& keys) {
            return Bathmos::solve(A, MultiVector(x, Teuchos::Copy), b, system.withHints(keys));
          });
    } else {
      report.runs = {{"", list, Bathmos::solve(A, x, b, system.withHints(list))}};
    }
    progress.reset();

    const SolveResult& result = report.best();
    if (!arguments_.quiet) (jsonToOut() ? err_ : out_) << report.summary() << std::flush;
    if (arguments_.solution && (result.converged || result.iterations > 0))
      writeVectors(x, *arguments_.solution);
    writeReports(report, system);
    if (result.converged && result.withinExpected) return succeeded;
    err_ << "bathmos: " << report.failure() << '\n';
    return notConverged;
  }

  void writeReports(const Report& report, const System& system) const {
    const auto xml = [&] {
      return asXml(listThatRepeats(report.runs.front().list, report.best()));
    };
    if (jsonToOut()) out_ << report.json();
    if (arguments_.json && !jsonToOut()) writeText(*arguments_.json, report.json());
    if (arguments_.savedXml && (report.best().converged || !report.isRanking))
      writeText(*arguments_.savedXml, xml());
    if (arguments_.report) writeText(*arguments_.report, pageOf(report, system.pattern(), xml()));
  }

  void apply() const {
    const Teuchos::ParameterList list = checkedList();
    const auto progress = showProgress();
    const System system(comm_, list);
    const MultiVector in = readVectors(system.matrix()->getRowMap(), *arguments_.in);
    const SolveRequest request(system.withHints(list));
    const auto M = Setup<RowMatrix>(system.matrix(), request).preconditioner();
    MultiVector out(in, Teuchos::Copy);
    if (!M.is_null()) {
      if (arguments_.transpose && !M->hasTransposeApply()) {
        throw InputError(request.preconditioner + " cannot apply its transpose");
      }
      M->apply(in, out, arguments_.transpose ? Teuchos::TRANS : Teuchos::NO_TRANS);
    }
    writeVectors(out, *arguments_.out);
  }

  void gallery() const {
    if (!arguments_.subject) {
      out_ << listGallery();
      return;
    }
    onRoot(*comm_, [&] { writeProblem(galleryProblem(*arguments_.subject), *arguments_.out); });
  }

  void writeText(const std::string& path, const std::string& text) const {
    onRoot(*comm_, [&] {
      OutputFile file(path);
      file.write(text);
      file.commit();
    });
  }

  Teuchos::RCP<const Comm> comm_;
  Arguments arguments_;
  std::ostream& out_;
  std::ostream& err_;
};

}  // namespace

ExitStatus runProgram(const Teuchos::RCP<const Comm>& comm, const std::vector<std::string>& words,
                      std::ostream& out, std::ostream& err) {
  std::ostream silent(nullptr);
  const bool speaks = comm->getRank() == 0;
  const auto report = [&](const std::exception& error, ExitStatus status) {
    if (speaks) err << "bathmos: " << printable(error.what()) << '\n';
    return status;
  };
  try {
    return Program(comm, parseArguments(words), speaks ? out : silent, speaks ? err : silent).run();
  } catch (const InputError& error) {
    return report(error, badInput);
  } catch (const SetupError& error) {
    return report(error, notConverged);
  }
}

}  // namespace Bathmos::Details
