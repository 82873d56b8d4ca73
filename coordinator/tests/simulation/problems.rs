//! The problems that the simulation submits, and what each run must come to.
//!
//! A *subject* is one instance with the methods that take it. Its answers come from one solve that
//! nothing splits or disturbs. Every method must give those, however its run was cut up and broken.

use std::sync::{Arc, LazyLock};

use fastrand::Rng;
use ntown_common::catalog::Catalog;
use ntown_common::pb;
use ntown_common::problem::Instance;
use ntown_common::problem::plane::Plane;
use ntown_common::problem::sites::OnSites;
use ntown_common::problem::space::Space;
use ntown_common::row::Row;
use ntown_common::site_list::GivenSites;
use ntown_common::sizes::Sizes;
use ntown_common::span::Span;
use ntown_common::spec::{LoadedSpec, RunSpec, mark_of};
use ntown_solver::Method::{self, Branch, Dp, Paper};
use ntown_solver::engine::{Goal, Leaders, Unwatched, solve_whole};
use ntown_worker::{Threads, Workspace};

const WORKER_MEMORY: u64 = 1 << 30;

pub static CATALOG: LazyLock<Catalog> =
    LazyLock::new(|| Catalog::default().with::<Plane>().with::<Space>().with::<OnSites>());

pub static HELLO: LazyLock<pb::Hello> =
    LazyLock::new(|| Threads::start(1, WORKER_MEMORY, CATALOG.clone()).unwrap().hello("sim"));

static SUBJECTS: LazyLock<[Subject; 4]> = LazyLock::new(|| {
    [
        Subject::new(Arc::new(Plane), Paper, &[(Branch, 40), (Dp, 20), (Paper, 8)]),
        Subject::new(Arc::new(Space), Branch, &[(Branch, 14)]),
        Subject::new(scattered_sites(2), Branch, &[(Branch, 12), (Dp, 12)]),
        Subject::new(scattered_sites(3), Branch, &[(Branch, 8)]),
    ]
});

struct Subject {
    instance: Arc<dyn Instance>,
    /// A spec that says only what the problem is.
    mark: pb::RunSpec,
    /// Each with the largest size that it is given.
    methods: &'static [(Method, u64)],
    answers: Vec<Row>,
}

impl Subject {
    fn new(
        instance: Arc<dyn Instance>,
        reference: Method,
        methods: &'static [(Method, u64)],
    ) -> Subject {
        let problem = instance.problem();
        let largest = methods.iter().map(|&(_, largest)| largest).max().unwrap();
        let goal = Goal::new((1..=largest).collect(), problem.objectives().into());
        let leaders = solve_whole(instance.implementation(reference), &goal, &mut Unwatched);
        let answers = rows(&*instance, &leaders.unwrap());
        Subject { instance, mark: mark_of(&*problem), methods, answers }
    }

    fn of(spec: &RunSpec) -> &'static Subject {
        let mark = mark_of(&*spec.problem);
        SUBJECTS.iter().find(|subject| subject.mark == mark).expect("no such problem was submitted")
    }
}

/// The box is small, so that sites share lines and some optima tie.
fn scattered_sites(dimensions: u32) -> Arc<GivenSites> {
    const COUNT: usize = 16;
    const SIDE: i64 = 8;
    let depth = if dimensions == 3 { SIDE } else { 1 };
    let mut cells: Vec<i64> = (0..SIDE * SIDE * depth).collect();
    Rng::with_seed(1).shuffle(&mut cells);
    let site = |&cell: &i64| pb::Site {
        x: cell % SIDE,
        y: cell / SIDE % SIDE,
        z: cell / SIDE / SIDE,
        ..Default::default()
    };
    let sites = cells[..COUNT].iter().map(site).collect();
    GivenSites::new(sites, dimensions, &pb::SitesInfo::default()).unwrap()
}

/// A few sizes of any subject. Every pair of subject and method is equally likely.
pub fn random_spec(rng: &mut Rng) -> LoadedSpec {
    let pairs =
        SUBJECTS.iter().flat_map(|subject| subject.methods.iter().map(move |way| (subject, way)));
    let (subject, &(method, largest)) = rng.choice(Vec::from_iter(pairs)).unwrap();
    let sizes: Vec<u64> = (0..rng.u32(1..4)).map(|_| rng.u64(1..=largest)).collect();
    let possible = subject.instance.problem().objectives();
    let objectives: Vec<_> = possible.iter().copied().filter(|_| rng.u32(..3) > 0).collect();
    LoadedSpec::new(subject.instance.clone(), Sizes::of(sizes).unwrap(), &objectives, method)
        .unwrap()
}

/// Stands in for the store of attachments.
pub fn load(spec: RunSpec) -> LoadedSpec {
    LoadedSpec { instance: Subject::of(&spec).instance.clone(), spec }
}

pub fn load_pb(spec: &pb::RunSpec) -> LoadedSpec {
    load(CATALOG.spec(spec).unwrap())
}

/// It holds every attachment already, since a simulated task has nowhere to fetch one from.
pub fn workspace() -> Workspace {
    let workspace = Workspace::new(WORKER_MEMORY, CATALOG.clone());
    for subject in SUBJECTS.iter() {
        if let Some(sites) = &subject.mark.sites {
            workspace.lend(&sites.digest, &subject.instance);
        }
    }
    workspace
}

/// Panics unless these are the undisturbed results of the run's sizes in `window`.
pub fn check_results(spec: &LoadedSpec, window: Span, leaders: &Leaders) {
    let is_wanted = |row: &&Row| window.contains(row.n) && spec.wants(row.n, row.objective);
    let expected: Vec<Row> = Subject::of(spec).answers.iter().filter(is_wanted).cloned().collect();
    assert_eq!(rows(&*spec.instance, leaders), expected, "a wrong result of {}", spec.spec);
}

/// Results are compared as a client sees them. Of the sets of sites that tie, that is the earliest.
fn rows(instance: &dyn Instance, leaders: &Leaders) -> Vec<Row> {
    leaders.all().map(|leader| instance.row(leader.clone()).unwrap()).collect()
}
