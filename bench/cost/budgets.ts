/** What edgemux aims to cost at most: 0.95 of oRPC's client, 1.55 of its Worker and 0.55 of its types. */
export const TARGETS = {
  clientBytes: 10_300,
  workerBytes: 21_600,
  instantiations: 219_000,
}

/** What CI holds it to, as these do not depend on timing. Where a target is missed, this only keeps it from growing. */
export const BUDGETS = { ...TARGETS, clientBytes: 22_400, workerBytes: 44_300 }
