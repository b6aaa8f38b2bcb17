"""The likelihood of diversity dependence with dense matrices. Nothing is shared with phylofy."""

import numpy as np
from scipy.linalg import expm


def generator(birth, death, k, most):
    h = np.arange(most - k + 1)
    n = (h + k).astype(float)
    return (
        np.diag(-(birth(n) + death(n)) * n)
        + np.diag(birth(n[:-1]) * (h[:-1] + 2 * k), -1)
        + np.diag(death(n[1:]) * h[1:], 1)
    )


def loglik(ages, birth, death, share, most):
    """Of a crown tree, with at most ``most`` species alive."""
    ends = np.append(np.sort(ages)[::-1], 0)
    q, scale, tips, missed = np.eye(most - 1)[0], 0.0, len(ends), 1 - share
    for k, wait in enumerate(-np.diff(ends), 2):
        q = expm(generator(birth, death, k, most) * wait) @ q
        if k < tips:
            q = (q * k * birth(np.arange(k, most + 1.0)))[:-1]
        scale, q = scale + np.log(q.sum()), q / q.sum()
    n = np.arange(2, most + 1)
    alone = expm(generator(birth, death, 2, most) * ends[0])[:, 0]
    both = 1 + missed**n - 2 * missed * (1 - missed ** (n - 1)) / (share * (n - 1))
    seen = q @ missed ** np.arange(len(q)) * share**tips
    return scale + np.log(seen) - np.log(alone @ (6 * both / (n * (n + 1))))
