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
    /// The `-ow` of Alchemy's learner, which adds to `-ne` unless learning is generative.
    AlsoPredicted,
    /// The most literals of a clause that `learnstruct` finds.
    ClauseLength,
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
    /// A time limit, in units of so many seconds. Several add up.
    TimeLimit(f64),
    /// No flag of the tool. It is not listed, and is accepted for the scripts that have it.
    Legacy(&'static Meaning),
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
    ("-minProb", ForMarginals("--min-probability")),
    ("-maxFlips -maxTries -randomStep -conf -verbose -dribble -lineHeader -softT", Tuning),
    ("-mcsatSamples -mcsatParam -mcsatDumpInt -dMaxIter -innerPara -iterSpan -sa", Tuning),
    ("-sgdStepSize -sgdDecay -sgdMetaSample -sgdMU -serialmix -gibbsThinning", Tuning),
    ("-gp -nopart -nopush -dontBreak -activateAll -keepData -rawString -debug -log", TuningSwitch),
    ("-mcsatCumulative -snap -key -gibbs -mcsat -jt -partComponent -small", TuningSwitch),
    ("-avoidBreakingHardClauses", Legacy(&TuningSwitch)),
    ("-marginal", Marginals),
    ("-dual", Both),
    ("-mle", Refused("the most likely worlds by sampling (see `melon solve --best`)")),
    ("-learnwt", Learn),
    ("-db -dbNeedTranslate", Refused("evidence from a database")),
    ("-printResultsAsPrologFacts", Refused("results as Prolog facts")),
];

// The search flags that Alchemy's two programs share.
const WALKSAT: &str =
    "-mwsMaxSteps -tries -targetWt -heuristic -tabuLength -memLimit -numSolutions";
const SAMPLING: &str = "-minSteps -maxSteps -burnMinSteps -burnMaxSteps -numChains -saRatio -saTemperature -subInterval";
const CONVERGENCE: &str =
    "-numRuns -numSwap -delta -epsilonError -fracConverged -walksatType -samplesPerTest";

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
    ("-maxSeconds -MaxSeconds", ForMarginals("--time-limit")),
    (WALKSAT, Tuning),
    (SAMPLING, Tuning),
    (CONVERGENCE, Tuning),
    ("-convThresh -convIterations -hcCreateType -hcCreateNoise -lncIter -noHC", Tuning),
    ("-SAInterval -SATempDownRatio -propstdev -contSamples", Tuning),
    ("-lazy -lazyNoApprox -lazyLowState -breakHardClauses -lateSa -testConvergence", TuningSwitch),
    ("-lifted -useHC -useCT -explicitRep -SA -PrintSamplePerIteration", TuningSwitch),
    ("-numStepsEveryMCSat", Legacy(&Tuning)),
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
    ("-dMaxSec", TimeLimit(1.0)),
    ("-dMaxMin", TimeLimit(60.0)),
    ("-dMaxHour", TimeLimit(3600.0)),
    ("-cw", Same("--closed-world")),
    ("-ow", AlsoPredicted),
    ("-seed", IfPositive("--seed")),
    ("-help", Help),
    ("-gMaxIter -gConvThresh -dNumIter -dLearningRate -dMomentum -dMwsMaxSubsequentSteps", Tuning),
    ("-cgLambda -cgMaxLambda -cgMinLLChange -infer -maxSeconds -ic", Tuning),
    (WALKSAT, Tuning),
    (SAMPLING, Tuning),
    (CONVERGENCE, Tuning),
    ("-dCG -dNewton -dVP -dNoPW -dInitWithLogOdds -cgNoPrecond -withEM -periodic", TuningSwitch),
    ("-m -a -p -ms -simtp -lvg -lazy -lazyNoApprox -lazyLowState -hard -lateSa", TuningSwitch),
    ("-dLambda -dMaxLambda -dMinLL -dNumIterMCSAT -mwsMaxSubsequentSteps", Legacy(&Tuning)),
    ("-dZeroInit -aPeriodicMLNs", Legacy(&TuningSwitch)),
    ("-queryEvidence", Refused("learning with the unlisted query atoms held fixed")),
];

/// So is its learner of formulas.
const LEARNSTRUCT: &[(&str, Meaning)] = &[
    ("-i", Models),
    ("-t", Evidence),
    ("-o", Output),
    ("-ne", Same("--query")),
    ("-multipleDatabases", SeparateDatabases),
    ("-priorMean", Same("--prior-mean")),
    ("-priorStdDev", IfPositive("--prior-sd")),
    ("-noPrior", Switch("--prior-sd=1e4")),
    ("-noWtPredsEqually", AtomsAlike),
    ("-maxNumPredicates", ClauseLength),
    ("-help", Help),
    ("-beamSize -minWt -penalty -maxVars -cacheSize -delta -epsilon -numClausesReEval", Tuning),
    ("-minClauseSamples -maxClauseSamples -fractAtoms -minAtomSamples -maxAtomSamples", Tuning),
    (
        "-tightMaxIter -tightConvThresh -looseMaxIter -looseConvThresh -bestGainUnchangedLimit",
        Tuning,
    ),
    ("-noSampleClauses -noSampleAtoms -startFromEmptyMLN -tryAllFlips", TuningSwitch),
];

/// Which of a tool's programs is meant. Only Alchemy has several.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Program {
    #[default]
    Main,
    Learnwts,
    Learnstruct,
}

impl Tool {
    pub fn name(self) -> &'static str {
        match self {
            Self::Rockit => "RockIt",
            Self::Tuffy => "Tuffy",
            Self::Alchemy => "Alchemy",
        }
    }

    /// The program that a command line is for, and its flags. Alchemy's may be named by a first word.
    pub fn program(self, arguments: &[String]) -> (Program, &[String]) {
        let has =
            |flags: &[&str]| arguments.iter().any(|argument| flags.contains(&argument.as_str()));
        let is_structural = |flag: &String| {
            meaning(LEARNSTRUCT, flag).is_some() && meaning(LEARNWTS, flag).is_none()
        };
        match arguments.first().map(String::as_str) {
            _ if self != Self::Alchemy => (Program::Main, arguments),
            Some("infer") => (Program::Main, &arguments[1..]),
            Some("learnwts") => (Program::Learnwts, &arguments[1..]),
            Some("learnstruct") => (Program::Learnstruct, &arguments[1..]),
            _ if !has(&["-g", "-d", "-t", "-l", "-o", "-ne"]) => (Program::Main, arguments),
            _ if arguments.iter().any(is_structural) => (Program::Learnstruct, arguments),
            _ => (Program::Learnwts, arguments),
        }
    }

    /// Each entry's spellings are separated by spaces.
    pub fn flags(self, program: Program) -> &'static [(&'static str, Meaning)] {
        match (self, program) {
            (Self::Rockit, _) => ROCKIT,
            (Self::Tuffy, _) => TUFFY,
            (Self::Alchemy, Program::Main) => ALCHEMY,
            (Self::Alchemy, Program::Learnwts) => LEARNWTS,
            (Self::Alchemy, Program::Learnstruct) => LEARNSTRUCT,
        }
    }
}

pub fn meaning(flags: &[(&str, Meaning)], flag: &str) -> Option<Meaning> {
    let mut entries = flags.iter();
    match entries.find(|(spellings, _)| spellings.split(' ').any(|s| s == flag))?.1 {
        Legacy(meaning) => Some(*meaning),
        meaning => Some(meaning),
    }
}
