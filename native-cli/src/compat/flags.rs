//! What each flag of RockIt, Tuffy and Alchemy means here.

use clap::ValueEnum;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Tool {
    Rockit,
    Tuffy,
    Alchemy,
}

#[derive(Clone, Copy)]
pub enum Meaning {
    Models,
    Evidence,
    QueryFiles,
    Output,
    /// The same as this flag of `melon solve`.
    Same(&'static str),
    /// Likewise, but zero or less asks for the default.
    IfPositive(&'static str),
    /// Likewise, with no value or a truth value.
    Switch(&'static str),
    /// Like `IfPositive` for marginals, and ignored for MAP.
    ForMarginals(&'static str),
    /// Asks for marginals.
    Marginals,
    /// RockIt's `-exact`.
    ExactMarginals,
    /// Tuffy's `-dual`: a file of either kind.
    Both,
    /// Asks for weight learning.
    Learn,
    /// Alchemy's `-g`.
    Generative,
    /// Alchemy's `-multipleDatabases`.
    SeparateDatabases,
    /// Alchemy's `-gNoEqualPredWt`.
    AtomsAlike,
    /// Alchemy's `-l`: a file that lists databases.
    DatabaseList,
    /// RockIt's properties file.
    Properties,
    /// Alchemy's `-m`.
    TrueAtoms,
    /// Alchemy's `-a`.
    AllAtoms,
    Gzip,
    Help,
    /// Tunes the tool's own search, and takes a value.
    Tuning,
    /// Likewise, but the value is optional, and then a truth value.
    TuningSwitch,
    /// Asks for this, which Melon does not do.
    Refused(&'static str),
}

use Meaning::*;

const ROCKIT: &[(&str, Meaning)] = &[
    ("-input", Models),
    ("-data", Evidence),
    ("-output", Output),
    ("-para", Properties),
    ("-gap", IfPositive("--gap")),
    ("-help", Help),
    ("-isolution -iterations", Tuning),
    ("-marginal", Marginals),
    ("-exact", ExactMarginals),
    ("-learn", Learn),
];

const TUFFY: &[(&str, Meaning)] = &[
    ("-i -mln", Models),
    ("-e -evidence", Evidence),
    ("-queryFile", QueryFiles),
    ("-r -o -result", Output),
    ("-q -query", Same("--query")),
    ("-cw -closedWorld", Same("--closed-world")),
    ("-threads", IfPositive("--threads")),
    ("-timeout", IfPositive("--time-limit")),
    ("-gz", Gzip),
    ("-help", Help),
    ("-maxFlips -maxTries -randomStep -conf -verbose -dribble -lineHeader -softT", Tuning),
    ("-minProb", ForMarginals("--min-probability")),
    ("-mcsatSamples -mcsatParam -mcsatDumpInt -dMaxIter -innerPara", Tuning),
    ("-gp -nopart -nopush -dontBreak -activateAll -keepData -rawString -debug", TuningSwitch),
    ("-mcsatCumulative -avoidBreakingHardClauses", TuningSwitch),
    ("-marginal", Marginals),
    ("-dual", Both),
    ("-mle", Refused("the most likely worlds by sampling (see `melon solve --best`)")),
    ("-learnwt", Learn),
    ("-db -dbNeedTranslate", Refused("evidence from a database")),
    ("-printResultsAsPrologFacts", Refused("results as Prolog facts")),
];

const ALCHEMY: &[(&str, Meaning)] = &[
    ("-i", Models),
    ("-e", Evidence),
    ("-f", QueryFiles),
    ("-r", Output),
    ("-q", Same("--query")),
    ("-cw", Same("--closed-world")),
    ("-ow", Same("--open-world")),
    ("-seed", IfPositive("--seed")),
    ("-queryEvidence", Switch("--query-evidence")),
    ("-m", TrueAtoms),
    ("-a", AllAtoms),
    ("-help", Help),
    ("-mwsMaxSteps -tries -targetWt -heuristic -tabuLength -memLimit -numSolutions", Tuning),
    ("-maxSeconds -MaxSeconds", ForMarginals("--time-limit")),
    ("-minSteps -maxSteps -burnMinSteps -burnMaxSteps -numChains -numStepsEveryMCSat", Tuning),
    ("-delta -epsilonError -fracConverged -walksatType -samplesPerTest", Tuning),
    ("-saRatio -saTemperature -subInterval -numRuns -numSwap", Tuning),
    ("-lazy -lazyNoApprox -lazyLowState -breakHardClauses -lateSa -lifted", TuningSwitch),
    ("-p -ms -bp -efbp -simtp", Marginals),
    ("-decision", Refused("decision networks")),
    ("-hybrid", Refused("hybrid MLNs")),
    ("-counts", Refused("clause counts (see `melon score`)")),
    ("-outputNetwork", Refused("the ground network (see `melon export`)")),
];

/// Alchemy's learner is a program of its own.
const LEARNWTS: &[(&str, Meaning)] = &[
    ("-i", Models),
    ("-t", Evidence),
    ("-l", DatabaseList),
    ("-o", Output),
    ("-ne", Same("--query")),
    ("-g", Generative),
    ("-d", Learn),
    ("-multipleDatabases", SeparateDatabases),
    ("-noAddUnitClauses", Switch("--no-unit-formulas")),
    ("-priorMean", Same("--prior-mean")),
    ("-priorStdDev", IfPositive("--prior-sd")),
    ("-noPrior", Switch("--prior-sd=1e4")),
    ("-gNoEqualPredWt", AtomsAlike),
    ("-dMaxSec", IfPositive("--time-limit")),
    ("-seed", IfPositive("--seed")),
    ("-help", Help),
    (
        "-gMaxIter -gConvThresh -dNumIter -dMaxMin -dMaxHour -dLearningRate -dMomentum -infer",
        Tuning,
    ),
    ("-dLambda -dMaxLambda -dMinLL -dNumIterMCSAT -mwsMaxSubsequentSteps", Tuning),
    ("-dCG -dNewton -dVP -dNoPW -dZeroInit -withEM -aPeriodicMLNs", TuningSwitch),
    ("-queryEvidence", Refused("learning with the unlisted query atoms held fixed")),
];

impl Tool {
    pub fn name(self) -> &'static str {
        match self {
            Self::Rockit => "RockIt",
            Self::Tuffy => "Tuffy",
            Self::Alchemy => "Alchemy",
        }
    }

    /// Whether a command line is that of Alchemy's learner.
    pub fn is_learnwts(self, arguments: &[String]) -> bool {
        let has =
            |flags: &[&str]| arguments.iter().any(|argument| flags.contains(&argument.as_str()));
        self == Self::Alchemy && has(&["-g", "-d", "-t", "-l", "-o", "-ne"])
    }

    /// Each entry's spellings are separated by spaces.
    pub fn flags(self, is_learnwts: bool) -> &'static [(&'static str, Meaning)] {
        match self {
            Self::Rockit => ROCKIT,
            Self::Tuffy => TUFFY,
            Self::Alchemy if is_learnwts => LEARNWTS,
            Self::Alchemy => ALCHEMY,
        }
    }
}

pub fn meaning(flags: &[(&str, Meaning)], flag: &str) -> Option<Meaning> {
    let mut entries = flags.iter();
    entries.find(|(spellings, _)| spellings.split(' ').any(|s| s == flag)).map(|entry| entry.1)
}
