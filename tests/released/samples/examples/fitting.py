import numpy as np
from explorer import SlidingFit, fit, rolling_fit

f = fit([0, 1, 2], [0, 0, 3], degree=1, weights=[1, 1, 2])
print(f(0.5), f([0, 1], derivative=1), f.residual)
print(f.to_numpy())  # (12x − 4)/7

days = np.arange("2024-03-01", "2024-03-08", dtype="datetime64[D]")
level = fit(days, [0, 1, 4, 9, 16, 25, 36], degree=2)
print(level(days[3], derivative=1) * 86400)  # 6 a day

x = np.linspace(-5, 5, 101)
runge = 1 / (1 + x**2)
print(fit(x, runge, 10).residual, fit(x, runge, 2, poles=[1j, -1j]).residual)

rng = np.random.default_rng(0)
t = np.cumsum(rng.exponential(0.05, 2000))
noisy = np.sin(t) + 0.1 * rng.normal(size=t.size)
smooth = rolling_fit(t, noisy, window=51, degree=3)
slope = rolling_fit(t, noisy, window=51, degree=3, derivative=1)

window = SlidingFit(t[:51], noisy[:51], degree=3, poles=[2 + 5j, 2 - 5j])
for i in range(51, 100):
    window.add(t[i], noisy[i])
    window.remove(t[i - 51])
window.replace_pole(2 + 5j, 4 + 5j)
window.replace_pole(2 - 5j, 4 - 5j)
print(window.fit(t[75]), window.basis.errors().node)
