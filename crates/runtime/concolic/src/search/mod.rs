//! The search for inputs. The solver has a thread of its own; while it thinks, cheaper guesses are run.

mod goals;
mod mutate;

use std::collections::VecDeque;
use std::hash::{BuildHasher, Hash};
use std::rc::Rc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};

use fastrand::Rng;
use goals::Goals;
use pellucid_smt::Solver;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::harvest::Harvest;
use crate::input::{PathSegment, Value, blanks};
use crate::pattern::Patterns;
use crate::query::Query;
use crate::runner::Runner;
use crate::trace::{Answer, Ending};
use crate::typing::{Typing, typing};
use crate::{Error, Options, Progress};

/// When nothing is left to solve, the search ends after this many vain guesses, plus as many for each value that was
/// made concrete.
const GUESSES: usize = 500;
const MOST_WORDS: usize = 500;

pub struct Run {
    pub input: Value,
    pub answer: Answer,
}

pub struct Search<'s, 'n> {
    runner: &'s mut Runner<'n>,
    pub harvest: Harvest,
    pub questions: usize,
    is_random: bool,
    rng: Rng,
    queue: VecDeque<Value>,
    goals: Goals,
    /// The inputs that have shown something new.
    corpus: Vec<Value>,
    words: Vec<String>,
    patterns: Patterns,
    /// How often each idea has been tried, by its hash.
    ideas: FxHashMap<u64, usize>,
    /// The branches that any run has taken, probes included.
    reached: FxHashSet<usize>,
    /// When the last new thing has turned up, and after how many runs.
    news: (Instant, usize),
}

/// The solver's thread, and the question that it has.
struct Oracle {
    questions: Sender<(String, Vec<String>)>,
    answers: Receiver<pellucid_smt::Answer>,
    open: Option<(Rc<Run>, Query)>,
}

impl Oracle {
    fn new(mut solver: Solver, limit: Duration) -> Oracle {
        let ((questions, asked), (answer, answers)) = (mpsc::channel::<(String, Vec<String>)>(), mpsc::channel());
        std::thread::spawn(move || {
            for (script, names) in asked {
                if answer.send(solver.check(&script, &names, limit)).is_err() {
                    break;
                }
            }
        });
        Oracle { questions, answers, open: None }
    }
}

impl<'s, 'n> Search<'s, 'n> {
    /// Runs the search. Without a solver, it draws the values at random.
    pub fn run(
        runner: &'s mut Runner<'n>,
        solver: Option<Solver>,
        options: &Options,
        progress: &Progress,
    ) -> Result<Search<'s, 'n>, Error> {
        let (start, mut oracle) = (Instant::now(), solver.map(|solver| Oracle::new(solver, options.stall_limit() / 2)));
        let mut search = Search {
            runner,
            harvest: Harvest::default(),
            questions: 0,
            is_random: oracle.is_none(),
            rng: Rng::with_seed(options.seed),
            queue: VecDeque::new(),
            goals: Goals::default(),
            corpus: Vec::new(),
            words: Vec::new(),
            patterns: Patterns::default(),
            ideas: FxHashMap::default(),
            reached: FxHashSet::default(),
            news: (start, 0),
        };
        search.try_input(Value::Array(Vec::new()), true)?;
        let mut guesses = 0;
        while start.elapsed() < options.timeout && search.runner.count < options.runs {
            let is_solving = oracle.as_mut().is_some_and(|oracle| search.consult(oracle));
            if let Some(input) = search.queue.pop_front() {
                search.try_input(input, true)?;
            } else {
                let is_stale = search.news.0.elapsed() > options.stall_limit().max(search.news.0 - start)
                    && !search.goals.has_promise();
                let is_exhausted = !is_solving
                    && guesses - search.news.1.min(guesses) > GUESSES * (1 + 4 * search.harvest.concrete.len());
                if !search.is_random && (is_stale || is_exhausted) {
                    break;
                }
                let (input, before) = (search.guess(), search.news.0);
                search.try_input(input, false)?;
                guesses += 1;
                search.news.1 = if search.news.0 == before { search.news.1 } else { guesses };
            }
            progress.runs.store(search.runner.count, Relaxed);
            progress.covered.store(search.harvest.covered.len(), Relaxed);
        }
        // So that the solver does not outlive us.
        if let Some(Oracle { questions, answers, .. }) = oracle {
            drop(questions);
            while answers.recv().is_ok() {}
        }
        Ok(search)
    }

    /// Takes the solver's answer if it has one, and keeps it busy. Returns whether it is.
    fn consult(&mut self, oracle: &mut Oracle) -> bool {
        if let Ok(answer) = oracle.answers.try_recv()
            && let (Some((run, query)), pellucid_smt::Answer::Sat(model)) = (oracle.open.take(), answer)
        {
            self.queue.push_front(query.apply(&run.input, &model));
        }
        while oracle.open.is_none()
            && let Some((run, decision)) = self.goals.next()
        {
            let query = Query::new(&run.answer.trace, decision, &mut self.patterns);
            oracle.open = query
                .filter(|it| oracle.questions.send((it.script.clone(), it.names.clone())).is_ok())
                .map(|query| (run, query));
            self.questions += usize::from(oracle.open.is_some());
        }
        oracle.open.is_some()
    }

    fn guess(&mut self) -> Value {
        // Later inputs have got further.
        let count = self.corpus.len();
        let (input, donor) =
            (&self.corpus[self.rng.usize(..count).max(self.rng.usize(..count))], &self.corpus[self.rng.usize(..count)]);
        if self.is_random {
            return mutate::redrawn(donor, &mut self.rng, true);
        }
        mutate::Mutator { rng: &mut self.rng, words: &self.words, patterns: &self.patterns }.mutant(input, donor)
    }

    /// Whether it has been tried fewer than `times` before.
    fn is_fresh(&mut self, idea: impl Hash, times: usize) -> bool {
        let count = self.ideas.entry(FxBuildHasher.hash_one(idea)).or_default();
        *count += 1;
        *count <= times
    }

    /// A mere guess is followed up only if it shows something new.
    fn try_input(&mut self, input: Value, is_planned: bool) -> Result<(), Error> {
        // What was run as a guess may not have been followed up, so a plan runs it again.
        let text = input.to_call().expression();
        if !(self.is_fresh(&text, 1) | (is_planned && self.is_fresh((&text, "planned"), 1))) {
            return Ok(());
        }
        let run = Rc::new(Run { answer: self.runner.run(&input)?, input });
        let Typing { alternatives, is_probe } = typing(&run.input, &run.answer.trace);
        let is_further = run.answer.trace.taken.iter().filter(|&&way| self.reached.insert(way)).count() > 0;
        let is_news = !is_probe && (self.goals.note(&run) | self.harvest.add(&run));
        let shape: Vec<_> = run.input.parts().into_iter().map(|(path, part)| (path, part.type_bit())).collect();
        // Each larger input gets its own try, so that the types of several parts can come together.
        let parts = shape.iter().filter(|&&(_, bit)| bit != Value::Undefined.type_bit()).count().min(8);
        for it in alternatives {
            let general: Vec<_> = it
                .path
                .iter()
                .map(|step| {
                    if let PathSegment::Index(index) = step { PathSegment::Index(*index.min(&3)) } else { step.clone() }
                })
                .collect();
            for blank in blanks(it.types) {
                if self.is_fresh((it.site, &general, blank.type_bit(), parts), if it.is_repair { 8 } else { 1 })
                    || it.is_repair && is_further
                {
                    self.queue.push_front(run.input.with(it.path, blank));
                }
            }
        }
        if is_news {
            self.news.0 = Instant::now();
        }
        // Changes of a slow one would be slow too.
        let is_quick = matches!(run.answer.outcome.ending, Ending::Returns | Ending::Throws);
        if self.corpus.is_empty()
            || !is_probe && is_quick && (is_news && !self.is_random || is_planned && self.is_fresh(shape, 1))
        {
            self.corpus.push(run.input.clone());
        }
        if !self.is_random && !is_probe && (is_planned || is_news) {
            self.goals.add(&run);
            self.follow_hints(&run, is_news);
        }
        if !self.is_random && !is_probe {
            self.alias_rivals(&run);
        }
        Ok(())
    }

    /// Objects that were compared by reference become one. Each way to the comparison needs its own try.
    fn alias_rivals(&mut self, Run { input, answer: Answer { trace, .. } }: &Run) {
        for [a, b] in trace.rivals.iter().map(|pair| pair.map(|path| &trace.paths[path])) {
            let (first, second) = (a.min(b), a.max(b));
            if !second.starts_with(first) && self.is_fresh((first, second, &trace.taken), 4) {
                self.queue.push_back(input.with(second, Value::Same(first.clone())));
            }
        }
    }

    /// Where a text from the input was held against something, it puts that in its place. So it gets past what the
    /// solver cannot follow.
    fn follow_hints(&mut self, Run { input, answer }: &Run, is_news: bool) {
        for hint in &answer.trace.hints {
            let added = hint
                .sought
                .strip_prefix(&hint.found)
                .or(hint.sought.strip_suffix(&hint.found))
                .filter(|rest| !rest.is_empty())
                .unwrap_or(&hint.sought);
            let word = if hint.flags.is_some() { &hint.sought } else { added };
            if !self.is_fresh((hint.site, word, is_news), if is_news { 8 } else { 4 })
                || !self.is_fresh((hint.site, is_news), 24)
            {
                continue;
            }
            let texts: Vec<String> = match &hint.flags {
                Some(flags) => self
                    .patterns
                    .get(&hint.sought, flags)
                    .iter()
                    .flat_map(|pattern| [(); 4].map(|()| pattern.sample(&mut self.rng)))
                    .collect(),
                None => vec![hint.sought.clone()],
            };
            if hint.flags.is_none() && self.words.len() < MOST_WORDS && self.is_fresh(("word", word), 1) {
                self.words.push(word.to_owned());
            }
            self.queue.extend(texts.iter().flat_map(|text| mutate::substitutions(input, &hint.found, text)));
        }
    }
}
