/* Steppers that exist only in the tests, and show that a stepper needs nothing but its entry in the
 * table. They run no equations, and read only the parameters p, eps and gap.
 *
 * Each coordinate starts a slow variable with u′ = eps·(q − u²), where q is p for the first and
 * p + 1 for the others. The restriction adds a fast decay:
 *
 *   P(t; x) = u(t; x) + exp(−gap·t)·(1 + x)/4.
 *
 * So Φ_*(δ; x) = u(δ; x), d_tr = gap and d_tan = 2·eps·|u|. The equilibria have u = ±√q, are stable
 * for the positive root, and fold at p = 0.
 *
 *   closed-form                deterministic, and knows its rates
 *   closed-form-sampled        with sampling errors; the first is its reference
 *   closed-form-bare           each of those two with no optional part at all
 *   closed-form-sampled-bare */
#pragma once

/* Of one sample, as for ClosedForm. */
#define CLOSED_FORM_DEVIATION 0.1

/* Call it once, after test_init(). */
void closed_form_steppers_add (void);
