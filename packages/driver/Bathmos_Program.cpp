#include <Bathmos_Program.hpp>

#include <Bathmos_Configuration.hpp>
#include <Bathmos_Contest.hpp>
#include <Bathmos_FileChecks.hpp>
#include <Bathmos_Listings.hpp>
#include <Bathmos_OutputFile.hpp>
#include <Bathmos_Page.hpp>
#include <Bathmos_ProgressLine.hpp>
#include <Bathmos_Setup.hpp>
#include <Bathmos_Solve.hpp>
#include <Bathmos_StratimikosList.hpp>
#include <Bathmos_System.hpp>
#include <Bathmos_Xml.hpp>
#include <Bathmos_Yaml.hpp>

#include <filesystem>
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
        return solve();
      case Arguments::Command::compare:
        return compare();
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
  Configuration checked() const {
    Configuration configuration = configure(*comm_, arguments_);
    onRoot(*comm_, [&] { requireSafeOutputs(arguments_, configuration); });
    return configuration;
  }

  /// The line lasts as long as the result, and nothing else may be printed meanwhile.
  std::unique_ptr<ProgressLine> showProgress() const {
    const bool wanted = !arguments_.quiet && &err_ == &std::cerr && ProgressLine::hasTerminal();
    return wanted ? std::make_unique<ProgressLine>() : nullptr;
  }

  bool hasNewMatrix(std::size_t k) const {
    const std::vector<std::string>& names = arguments_.matrices;
    return k == 0 || (names.size() > 1 && names[k] != names[k - 1]);
  }

  FileVectors rightHandSide(const System& system, const Teuchos::ParameterList& list) const {
    if (arguments_.solution) system.requireRightHandSide(list);
    return system.rightHandSide(list);
  }

  /// Reads all the files of a sequence, so that a bad one costs no solves.
  void rehearse(const std::vector<Teuchos::ParameterList>& lists) const {
    std::optional<System> system;
    for (std::size_t k = 0; k < lists.size(); ++k) {
      if (hasNewMatrix(k)) system.reset();
      if (onAnyRank(*comm_, comm_->getRank() == 0 && readsAPipe(lists[k]))) continue;
      if (!system) system.emplace(comm_, lists[k]);
      system->guessFor(rightHandSide(*system, lists[k]));
    }
  }

  ExitStatus solve() const {
    const Configuration configuration = checked();
    auto progress = showProgress();
    if (configuration.lists.size() > 1) rehearse(configuration.lists);
    std::optional<System> system;
    std::optional<Solver<RowMatrix>> solver;
    std::vector<FileVectors> solutions;
    Report report;
    for (const Teuchos::ParameterList& list : configuration.lists) {
      const bool isNew = hasNewMatrix(report.runs.size());
      const auto before = system ? system->matrix()->getRowMap() : Teuchos::null;
      if (isNew) system.emplace(comm_, list);
      if (solver && !before->isSameAs(*system->matrix()->getRowMap())) solver.reset();
      if (solver && isNew) solver->setMatrix(system->matrix());
      if (!solver && configuration.lists.size() > 1)
        solver.emplace(system->matrix(), system->withHints(list));
      const FileVectors b = rightHandSide(*system, list);
      FileVectors x{system->guessFor(b), b.isComplex};
      const SolveResult result =
          solver ? solver->solve(x.columns, b.columns)
                 : Bathmos::solve(system->matrix(), x.columns, b.columns, system->withHints(list));
      report.runs.push_back({system->name(), list, result, system->circumstances(), b.source});
      if (arguments_.solution) solutions.push_back(system->forFile(x));
    }
    report.system = system->name();
    progress.reset();
    if (arguments_.solution &&
        (report.best().converged || report.best().iterations > 0 || report.isSequence()))
      writeSolutions(solutions, *arguments_.solution);
    return conclude(report, *system, configuration);
  }

  /// Those of a sequence go side by side if they can, and otherwise to numbered files.
  static void writeSolutions(const std::vector<FileVectors>& solutions, const std::string& path) {
    const auto& [first, isComplex, source] = solutions[0];
    std::size_t width = 0;
    bool alike = true;
    for (const FileVectors& x : solutions) {
      width += x.columns.getNumVectors();
      alike = alike && x.isComplex == isComplex && x.columns.getMap()->isSameAs(*first.getMap());
    }
    MultiVector all(first.getMap(), width);
    std::size_t next = 0;
    for (const FileVectors& x : solutions) {
      if (!alike) writeVectors(x.columns, concat(path, '.', ++next), x.isComplex);
      for (std::size_t j = 0; alike && j < x.columns.getNumVectors(); ++j)
        all.getVectorNonConst(next++)->assign(*x.columns.getVector(j));
    }
    if (alike) writeVectors(all, path, isComplex);
  }

  ExitStatus compare() const {
    const Configuration configuration = checked();
    const Contest contest(arguments_, configuration.lists[0]);
    auto progress = showProgress();
    const System system(comm_, configuration.lists[0]);
    const FileVectors b = system.rightHandSide(configuration.lists[0]);
    const MultiVector x = system.guessFor(b);
    const Circumstances on = system.circumstances();
    Report report{system.name(), true,
                  contest.run(on.rows, on.ranks, [&](const Teuchos::ParameterList& keys) {
                    return Bathmos::solve(system.matrix(), MultiVector(x, Teuchos::Copy), b.columns,
                                          system.withHints(keys));
                  })};
    for (Run& run : report.runs) {
      run.on = on;
      run.rightHandSide = b.source;
    }
    progress.reset();
    return conclude(report, system, configuration);
  }

  ExitStatus conclude(const Report& report, const System& system,
                      const Configuration& configuration) const {
    const SolveResult& result = report.best();
    const auto list = [&] { return listThatRepeats(report.foremost().list, result); };
    if (!arguments_.quiet) (jsonToOut() ? err_ : out_) << report.summary() << std::flush;
    if (jsonToOut()) out_ << report.json();
    if (arguments_.json && !jsonToOut()) writeText(*arguments_.json, report.json());
    if (arguments_.savedXml && (result.converged || !report.isRanking)) {
      const auto extension = std::filesystem::path(*arguments_.savedXml).extension();
      const auto write = extension == ".yaml" || extension == ".yml" ? asYaml : asXml;
      writeText(*arguments_.savedXml,
                write(configuration.savesForStratimikos ? toStratimikos(list()) : list()));
    }
    if (arguments_.report)
      writeText(*arguments_.report, pageOf(report, system.pattern(), asXml(list())));
    if (result.converged && result.withinExpected) return succeeded;
    err_ << "bathmos: " << report.failure() << '\n';
    return notConverged;
  }

  void apply() const {
    const Teuchos::ParameterList list = checked().lists[0];
    const auto progress = showProgress();
    const System system(comm_, list);
    const auto [in, isComplex, source] = system.vectorsIn(*arguments_.in);
    const SolveRequest request(system.withHints(list));
    const auto M = Setup<RowMatrix>(system.matrix(), request).preconditioner();
    if (!M.is_null() && arguments_.transpose && !M->hasTransposeApply())
      throw InputError(request.preconditioner + " cannot apply its transpose");
    const MultiVector out = M.is_null() ? in : system.applied(*M, in, arguments_.transpose);
    writeSolutions({system.forFile({out, isComplex})}, *arguments_.out);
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
    const ExitStatus status =
        Program(comm, parseArguments(words), speaks ? out : silent, speaks ? err : silent).run();
    onRoot(*comm, [&] {
      if (!out.flush()) throw InputError("cannot write to standard output");
    });
    return status;
  } catch (const InputError& error) {
    return report(error, badInput);
  } catch (const SetupError& error) {
    return report(error, notConverged);
  }
}

}  // namespace Bathmos::Details
