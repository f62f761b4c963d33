//! Each router on requests that do not repeat. The network is lightly loaded, so routing is nearly all
//! of the time.

use criterion::{
    BenchmarkId, Criterion, SamplingMode, Throughput, criterion_group, criterion_main,
};

fn routers(criterion: &mut Criterion) {
    let all = [
        "kmtr",
        "lightpaths",
        "steiner",
        "kmpr",
        "optimal",
        "refined",
        "adaptive",
    ];
    let cases = [
        (
            "germany50, 10 destinations",
            "germany50",
            10,
            2_000,
            &all[..],
        ),
        (
            "germany50, 13 destinations",
            "germany50",
            13,
            200,
            &["optimal", "refined"],
        ),
        (
            "100 nodes, 50 destinations",
            "{waxman: {nodes: 100, mean_degree: 6.83}}",
            50,
            100,
            &["kmtr", "refined", "adaptive"],
        ),
    ];
    for (name, topology, destinations, requests, algorithms) in cases {
        let mut group = criterion.benchmark_group(name);
        group
            .sample_size(10)
            .sampling_mode(SamplingMode::Flat)
            .throughput(Throughput::Elements(requests));
        for algorithm in algorithms {
            let scenario = kdrop::Scenario::parse(&format!(
                "{{network: {{topology: {topology}, wavelengths: 32}}, traffic: {{load: 1, destinations: {destinations}}},
                  routing: {{algorithm: {algorithm}}}, run: {{requests: {requests}, replications: 1, warmup: 0}}}}"
            ));
            let scenario = scenario.expect("the scenario is valid");
            group.bench_function(BenchmarkId::from_parameter(algorithm), |bencher| {
                bencher.iter(|| kdrop::run(&scenario).expect("it runs"));
            });
        }
    }
}

criterion_group!(benches, routers);
criterion_main!(benches);
