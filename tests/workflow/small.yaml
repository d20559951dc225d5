# Sizes at which the whole workflow runs in a test.
offline: true
inference: {ess: 40}
archaeology: {nodes: 20, trees: 6, batch_size: 6}
interpolation: {nodes: 30, snapshots: [8, 24], ess: 100}
gamma_posteriors: {nodes: 60, gammas: [0, 1], samples: 20}
bayes_factors: {nodes: 40, trees: 3, other_redirections: [0.5], samples: 20}
table1: {samples: 50, random_spanning_trees: 1}
kernels: {ess: 40}
goodness_of_fit: {replicates: 39}
partial_timeline: {nodes: 40, hidden_shares: [0.3, 0.7], replicates: 2, ess: 40}
