/**
 * What edgemux aims to cost at most: 1.95 of oRPC's whole client, 1.4 of its client with HTTP alone and 1.55 with ws alone,
 * 3 of its Worker and 0.55 of its types.
 */
export const TARGETS = {
  clientBytes: 21_159,
  baseClientBytes: { http: 11_596, ws: 14_641 },
  workerBytes: 41_886,
  instantiations: 219_000,
}

/** What CI holds it to, as these do not depend on timing. Where a target is missed, this only keeps it from growing. */
export const BUDGETS = {
  ...TARGETS,
  clientBytes: 22_150,
  baseClientBytes: { http: 11_596, ws: 14_250 },
  workerBytes: 43_250,
}
