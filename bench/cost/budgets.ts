/**
 * The most that edgemux may cost. CI holds these, as they do not depend on timing. Each is a share of oRPC's figure in
 * docs/benchmarks.md: 0.95 of its client, 1.55 of its Worker and 0.55 of its types.
 */
export const BUDGETS = {
  clientBytes: 10_300,
  workerBytes: 21_600,
  instantiations: 219_000,
}
