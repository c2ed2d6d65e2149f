import { z } from 'zod';

const Payment = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('card'), digits: z.string().length(4) }),
  z.object({ kind: z.literal('cash') }),
]);
const Order = z.object({
  email: z.string().email().transform((text) => text.toLowerCase()),
  items: z.array(z.tuple([z.string(), z.number().int().positive()])).nonempty(),
  speed: z.enum(['slow', 'fast']).default('slow'),
  payment: Payment.optional(),
}).refine(({ items }) => items.length < 5, 'too many items');
console.log(Order.parse({ email: 'Ada@example.com', items: [['tea', 2]], payment: { kind: 'cash' } }));
const { error } = await Order.safeParseAsync({ email: 'ada', items: [['tea', -1]], speed: 'now' });
console.log(error.flatten().fieldErrors);
