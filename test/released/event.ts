export const eventOf = (n) => ({ n, at: new Date(n), big: 2n ** 60n + BigInt(n), text: 'größe 🌍\n\u001e' })
