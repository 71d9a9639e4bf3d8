/* SPDX-License-Identifier: GPL-3.0-or-later */
// Each kernel of each instruction set that this processor has, against its plain form.
#include "columns.h"
#include <algorithm>
#include <cstring>
#include <functional>
extern "C" {
#include "support/dense.h"
#include "support/kernels.h"
}

class qa_kernels : public CppUnit::TestFixture
{
    CPPUNIT_TEST_SUITE(qa_kernels);
    CPPUNIT_TEST(gram_and_combine_at_every_tile_size);
    CPPUNIT_TEST(products_straight_from_floats);
    CPPUNIT_TEST(wide_and_long_matrices_with_threads);
    CPPUNIT_TEST(sums_with_powers_of_the_time);
    CPPUNIT_TEST(dot_products_over_any_rows);
    CPPUNIT_TEST(blends_between_points);
    CPPUNIT_TEST(steering_is_exact_far_from_the_centre);
    CPPUNIT_TEST(steering_drifts_decays_and_scales);
    CPPUNIT_TEST(steering_over_consecutive_times_keeps_its_digits);
    CPPUNIT_TEST(the_walk_filter_gives_the_gaussian_likelihood);
    CPPUNIT_TEST(spectral_products);
    CPPUNIT_TEST(weighted_sums);
    CPPUNIT_TEST(a_spectrum_in_single_precision);
    CPPUNIT_TEST(dense_solves_on_both_sides_of_the_switch_to_lapack);
    CPPUNIT_TEST(orthonormalising_survives_dependent_columns);
    CPPUNIT_TEST_SUITE_END();

    static constexpr size_t LENGTH = 44;
    std::mt19937 d_random{ 1 };

    static void for_each_set(const std::function<void(const sr_kernel_set&)>& check)
    {
        CPPUNIT_ASSERT(sr_kernels() == sr_kernel_set_at(0));
        for (size_t i = 0; sr_kernel_set_at(i); i++) {
            check(*sr_kernel_set_at(i));
        }
    }

    std::vector<double> doubled_reals()
    {
        std::vector<double> values(2 * LENGTH);
        for (size_t i = 0; i < LENGTH; i++) {
            values[2 * i] = values[2 * i + 1] = gaussian(d_random).real();
        }
        return values;
    }

    template <typename gram_type, typename combine_type>
    void check_products(
        size_t rows, size_t a_cols, size_t b_cols, gram_type gram, combine_type combine)
    {
        columns a(rows, a_cols, d_random), b(rows, b_cols, d_random),
            sum(rows, b_cols, d_random);
        std::vector<complex> product(a_cols * b_cols);
        gram(a.view(), b.view(), as_c(product.data()), a_cols);
        combine(sum.view(), b.view(), a.view(), as_c(product.data()), a_cols);
        for (size_t j = 0; j < b_cols; j++) {
            std::vector<complex> combined(&b(0, j), &b(rows, j));
            for (size_t i = 0; i < a_cols; i++) {
                complex dot = 0;
                for (size_t row = 0; row < rows; row++) {
                    dot += std::conj(a(row, i)) * b(row, j);
                    combined[row] += a(row, i) * product[i + j * a_cols];
                }
                assert_near(dot, product[i + j * a_cols]);
            }
            for (size_t row = 0; row < rows; row++) {
                assert_near(combined[row], sum(row, j));
            }
        }
    }

    void check_floats(const sr_kernel_set& set, size_t cols, size_t num_sums)
    {
        constexpr size_t first = 3, rows = 24;
        std::vector<std::vector<std::complex<float>>> floats(cols);
        std::vector<const void*> places;
        std::vector<complex> weights, gram(cols * cols), sums(rows * num_sums);
        for (auto& column : floats) {
            std::generate_n(std::back_inserter(column), first + rows, [&] {
                return std::complex<float>(gaussian(d_random));
            });
            places.push_back(column.data());
        }
        std::generate_n(std::back_inserter(weights), cols * num_sums, [&] {
            return gaussian(d_random);
        });
        const sr_float_columns a = { places.data(), first, rows, cols };
        set.gram_of_floats(a, as_c(gram.data()), cols);
        set.combine_floats(
            { as_c(sums.data()), rows, num_sums, rows }, a, as_c(weights.data()));
        for (size_t row = 0; row < rows; row++) {
            for (size_t i = 0; i < cols; i++) {
                const complex value = floats[i][first + row];
                for (size_t j = i; j < cols; j++) {
                    gram[i + j * cols] -=
                        std::conj(value) * complex(floats[j][first + row]);
                }
                for (size_t j = 0; j < num_sums; j++) {
                    sums[row + j * rows] -= value * weights[i + j * cols];
                }
            }
        }
        sums.insert(sums.end(), gram.begin(), gram.end());
        for (const complex left : sums) {
            assert_near(0, left);
        }
    }

    void products_straight_from_floats()
    {
        for_each_set([&](const sr_kernel_set& set) {
            for (size_t shape = 0; shape < 24; shape++) {
                check_floats(set, shape / 3 + 1, shape % 3 + 1);
            }
        });
    }

    void gram_and_combine_at_every_tile_size()
    {
        for_each_set([&](const sr_kernel_set& set) {
            for (size_t shape = 0; shape < 49; shape++) {
                check_products(
                    1 + shape % 13, 1 + shape % 7, 1 + shape / 7, set.gram, set.combine);
            }
        });
    }

    void wide_and_long_matrices_with_threads()
    {
        const std::shared_ptr<sr_workers> workers(sr_workers_create(3),
                                                  sr_workers_destroy);
        const auto gram = [&](auto... arguments) {
            sr_gram(workers.get(), arguments...);
        };
        const auto combine = [&](auto... arguments) {
            sr_combine(workers.get(), arguments...);
        };
        check_products(20001, 3, 4, gram, combine);
        check_products(601, 12, 20, gram, combine);
        check_products(70, 100, 300, gram, combine);
    }

    void check_sums(const sr_kernel_set& set, size_t orders, size_t count)
    {
        const std::vector<double> time = doubled_reals();
        columns a(LENGTH, 1, d_random), b(LENGTH, count, d_random);
        std::vector<sr_sums> sums(count);
        std::vector<const sr_complex*> others;
        std::vector<sr_sums*> places;
        for (size_t j = 0; j < count; j++) {
            others.push_back(as_c(&b(0, j)));
            places.push_back(&sums[j]);
        }
        const sr_sum_job job{ as_c(&a(0, 0)), time.data(),   LENGTH,       orders,
                              count,          others.data(), places.data() };
        set.add_sums(&job);
        for (size_t i = 0; i < count * orders; i++) {
            const size_t j = i / orders, order = i % orders;
            complex conjugate = 0, plain = 0;
            for (size_t row = 0; row < LENGTH; row++) {
                const complex term = b(row, j) * std::pow(time[2 * row], order);
                conjugate += std::conj(a(row, 0)) * term;
                plain += a(row, 0) * term;
            }
            assert_near(conjugate, sums[j].conjugate[order]);
            assert_near(plain, sums[j].plain[order]);
        }
    }

    void sums_with_powers_of_the_time()
    {
        for_each_set([&](const sr_kernel_set& set) {
            for (size_t shape = 0; shape < 28; shape++) {
                check_sums(set, 2 + shape % 4, 1 + shape / 4);
            }
        });
    }

    void dot_products_over_any_rows()
    {
        for_each_set([&](const sr_kernel_set& set) {
            for (size_t shape = 0; shape < 66; shape++) {
                const size_t cols = 1 + shape % 6, first = shape % 5,
                             end = first + shape % 11;
                columns a(LENGTH, 1, d_random), b(LENGTH, cols, d_random);
                const sr_matrix view = b.view();
                std::vector<complex> sums(cols, 1);
                set.dot_rows(as_c(&a(0, 0)), &view, first, end, as_c(sums.data()));
                for (size_t j = 0; j < cols; j++) {
                    complex expected = 1;
                    for (size_t row = first; row < end; row++) {
                        expected += std::conj(a(row, 0)) * b(row, j);
                    }
                    assert_near(expected, sums[j]);
                }
            }
        });
    }

    void blends_between_points()
    {
        const std::vector<uint32_t> before = { 0, 0, 1, 2 };
        const std::vector<double> fraction = { 0, 0.25, 0.9, 0 };
        std::vector<complex> table = { { 1, 2 }, { 3, -1 }, { 0, 5 },
                                       { 2, 2 }, { -4, 1 }, { 7, 0 } };
        for_each_set([&](const sr_kernel_set& set) {
            columns a(4, 1, d_random), x(4, 2, d_random), old = x;
            const sr_blend blend{ as_c(&a(0, 0)),
                                  as_c(table.data()),
                                  before.data(),
                                  fraction.data(),
                                  { 2, -3 } };
            set.add_blend(&blend, x.view());
            for (size_t i = 0; i < 8; i++) {
                const size_t row = i / 2, at = size_t{ 2 } * before[row] + i % 2;
                const complex value =
                    a(row, 0) * ((1 - fraction[row]) * table[at] +
                                 fraction[row] * table[(at + 2) % table.size()]);
                assert_near(old(row, i % 2) +
                                complex(2 * value.real(), -3 * value.imag()),
                            x(row, i % 2));
            }
        });
    }

    void steering_is_exact_far_from_the_centre()
    {
        for_each_set([&](const sr_kernel_set& set) {
            std::vector<double> time = doubled_reals();
            for (double& when : time) {
                when = std::round(when * 3e5);
            }
            // A frequency of few bits makes freq * time exact.
            const double freq = -1234567.0 / (1 << 22);
            columns out(LENGTH, 1, d_random);
            set.steer({ freq, 0, 0 },
                      { time.data(), nullptr, 0, false },
                      LENGTH,
                      as_c(&out(0, 0)));
            for (size_t i = 0; i < LENGTH; i++) {
                assert_near(phasor(freq * time[2 * i]), out(i, 0), 1e-15);
            }
        });
    }

    // At the times first, first + step, ...
    void check_steering(sr_waveform wave,
                        double first,
                        double step,
                        const std::vector<double>& scale,
                        double tolerance)
    {
        const size_t length = scale.size() / 2;
        std::vector<double> time(2 * length);
        for (size_t i = 0; i < length; i++) {
            time[2 * i] = time[2 * i + 1] = first + step * double(i);
        }
        for_each_set([&](const sr_kernel_set& set) {
            columns out(length, 1, d_random);
            set.steer(wave,
                      { time.data(), scale.data(), 7.5, step == 1 },
                      length,
                      as_c(&out(0, 0)));
            for (size_t i = 0; i < length; i++) {
                const double t = time[2 * i];
                assert_near(
                    phasor(wave.freq * t + wave.drift / 2 * (t - 7.5) * (t - 7.5)),
                    out(i, 0) / scale[2 * i] * std::exp(wave.decay * t),
                    tolerance);
            }
        });
    }

    void steering_drifts_decays_and_scales()
    {
        check_steering({ 0.123, 3e-5, 0.1 }, -1000, 45, doubled_reals(), 1e-11);
    }

    void steering_over_consecutive_times_keeps_its_digits()
    {
        std::vector<double> scale(2 * (1000 + LENGTH));
        for (size_t i = 0; i < scale.size(); i++) {
            scale[i] = 1 + double(i / 2 % 3);
        }
        check_steering({ -0.377, 0, 0 }, -400, 1, scale, 1e-12);
        check_steering({ 0.123, 6e-5, 0.1 }, -400, 1, scale, 1e-12);
    }

    // The plain form: the covariance of each point less the first, and its Cholesky
    // factor.
    static void
    check_walk(const sr_walk_points& points, const sr_walk_lanes& lanes, size_t lane)
    {
        const size_t size = points.length - 1;
        std::vector<double> factor(sr_dense_size(size, size));
        double jumps = 0;
        for (size_t i = 0; i < size; i++) {
            jumps += points.jump[i + 1];
            for (size_t j = i; j < size; j++) {
                const double s = points.time[i + 1] - points.time[0],
                             t = points.time[j + 1] - points.time[0];
                factor[i + j * size] =
                    1 / points.weight[0] + (i == j) / points.weight[i + 1] + jumps +
                    lanes.level_rate[lane] * s + lanes.first_slope[lane] * s * t +
                    lanes.slope_rate[lane] * s * s * (t / 2 - s / 6);
            }
        }
        CPPUNIT_ASSERT(sr_cholesky_real(factor.data(), size, size));
        double misfit = 0, log_det = 0;
        for (size_t i = 0; i < size; i++) {
            log_det +=
                std::log(points.weight[i + 1] * std::pow(factor[i * (size + 1)], 2));
        }
        for (size_t series = 0; series < points.count; series++) {
            std::vector<double> change(size);
            for (size_t i = 0; i < size; i++) {
                change[i] = points.values[(i + 1) * points.count + series] -
                            points.values[series];
            }
            std::vector<double> solved = change;
            solved.resize(sr_dense_size(size, 1));
            sr_solve_real(factor.data(), size, size, solved.data(), 1);
            misfit += sr_dot(change.data(), solved.data(), size);
        }
        CPPUNIT_ASSERT_DOUBLES_EQUAL(misfit, lanes.misfit[lane], 1e-9 * misfit);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(log_det, lanes.log_det[lane], 1e-9 * log_det);
    }

    void the_walk_filter_gives_the_gaussian_likelihood()
    {
        const size_t length = 20, count = 2;
        std::uniform_real_distribution<double> uniform(0.1, 2);
        std::vector<double> time(length), weight(length), jump(length),
            values(length * count);
        for (size_t j = 0; j < length; j++) {
            time[j] = (j > 0 ? time[j - 1] : 0) + uniform(d_random) / length;
            weight[j] = uniform(d_random);
            values[j * count] = uniform(d_random);
            values[j * count + 1] = -3 * uniform(d_random);
        }
        jump[7] = 50;
        const sr_walk_points points{ length,        count,       time.data(),
                                     weight.data(), jump.data(), values.data() };
        for_each_set([&](const sr_kernel_set& set) {
            sr_walk_lanes lanes{};
            for (size_t lane = 0; lane < SR_WALK_LANES; lane++) {
                lanes.level_rate[lane] = double(lane % 3) * 10;
                lanes.slope_rate[lane] = double(lane % 4) * 100;
                lanes.first_slope[lane] = double(lane);
            }
            std::vector<double> states(count * 2 * SR_WALK_LANES);
            set.filter_walks(&points, states.data(), &lanes);
            for (size_t lane = 0; lane < SR_WALK_LANES; lane++) {
                check_walk(points, lanes, lane);
            }
        });
    }

    void spectral_products()
    {
        for_each_set([&](const sr_kernel_set& set) {
            columns a(LENGTH, 2, d_random), b(LENGTH, 2, d_random),
                out(LENGTH, 4, d_random);
            set.sum_products(a.view(), b.view(), as_c(&out(0, 0)));
            set.sum_powers(a.view(), as_c(&out(0, 1)));
            set.correlate(a.data(), b.data(), nullptr, nullptr, LENGTH, as_c(&out(0, 2)));
            set.correlate(a.data(),
                          b.data(),
                          as_c(&a(0, 1)),
                          as_c(&b(0, 1)),
                          LENGTH,
                          as_c(&out(0, 3)));
            for (size_t i = 0; i < LENGTH; i++) {
                assert_near(a(i, 0) * b(i, 0) + a(i, 1) * b(i, 1), out(i, 0));
                assert_near(std::norm(a(i, 0)) + std::norm(a(i, 1)), out(i, 1));
                assert_near(a(i) * std::conj(b(i)), out(i, 2));
                assert_near(a(i) * std::conj(b(i)) - a(i, 1).real() * b(i, 1), out(i, 3));
            }
        });
    }

    void a_spectrum_in_single_precision()
    {
        for_each_set([&](const sr_kernel_set& set) {
            enum { POINTS = 48 };
            columns x(POINTS + 2, 1, d_random);
            std::vector<std::complex<float>> narrow(POINTS + 3, 7);
            auto* values = reinterpret_cast<float _Complex*>(narrow.data());
            set.narrow(x.data(), POINTS + 2, 0.5, values);
            CPPUNIT_ASSERT(narrow.back() == 7.0F);

            const complex turn = std::polar(1.0, 2.0);
            std::vector<float> plain(POINTS, 1), between = plain, tapered = plain;
            sr_complex c_turn;
            std::memcpy(&c_turn, &turn, sizeof c_turn);
            set.add_powers(values + 1,
                           POINTS,
                           c_turn,
                           { plain.data(), between.data(), tapered.data() });
            for (size_t i = 0; i < POINTS; i++) {
                const complex own = 0.5 * x(i + 1);
                const complex up = 0.5 * turn * x(i + 2);
                const complex down = 0.5 * std::conj(turn) * x(i);
                CPPUNIT_ASSERT_DOUBLES_EQUAL(1 + std::norm(own), plain[i], 1e-5);
                CPPUNIT_ASSERT_DOUBLES_EQUAL(1 + std::norm(own + up), between[i], 1e-5);
                CPPUNIT_ASSERT_DOUBLES_EQUAL(
                    1 + std::norm(own + (up + down) / 2.0), tapered[i], 1e-5);
            }
        });
    }

    void weighted_sums()
    {
        for_each_set([&](const sr_kernel_set& set) {
            const auto count = doubled_reals(), inverse = doubled_reals(),
                       weight = doubled_reals();
            const sr_hankel_weights weights = { count.data(),
                                                inverse.data(),
                                                weight.data() };
            columns x(LENGTH, 1, d_random), data(LENGTH, 1, d_random);
            columns sums = x, signal = x, weighed = x;
            const double misfit = set.hankel_misfit(
                &weights, data.data(), 0.25, LENGTH, sums.data(), signal.data());
            const double total = set.weigh(weight.data(), LENGTH, weighed.data());
            double plain_misfit = 0, plain_total = 0, plain_energy = 0;
            for (size_t i = 0; i < LENGTH; i++) {
                const complex mean = x(i) * inverse[2 * i];
                assert_near(mean, signal(i));
                assert_near(0.25 * (weight[2 * i] * (mean - data(i)) - mean), sums(i));
                assert_near(weight[2 * i] * x(i), weighed(i));
                plain_misfit +=
                    count[2 * i] *
                    (weight[2 * i] * std::norm(mean - data(i)) - std::norm(mean));
                plain_total += weight[2 * i] * std::norm(x(i));
                plain_energy += std::norm(x(i));
            }
            assert_near(plain_misfit, misfit);
            assert_near(plain_total, total);
            assert_near(plain_energy, set.energy(x.data(), LENGTH));
        });
    }

    void dense_solves_on_both_sides_of_the_switch_to_lapack()
    {
        for (size_t size = 1; size <= 12; size++) {
            const size_t room = sr_dense_size(size, size);
            columns a(size + 2, size, d_random), x(size, 1, d_random);
            std::vector<complex> gram(room), right(room);
            std::vector<double> real_gram(room), real_right(room);
            const size_t ld = a.view().pitch;
            sr_multiply("CN",
                        size,
                        size,
                        a.rows,
                        1,
                        a.data(),
                        ld,
                        a.data(),
                        ld,
                        0,
                        as_c(gram.data()));
            sr_multiply("NC",
                        size,
                        1,
                        size,
                        1,
                        as_c(gram.data()),
                        size,
                        x.data(),
                        1,
                        0,
                        as_c(right.data()));
            for (size_t i = 0; i < size * size; i++) {
                real_gram[i] = gram[i].real();
                real_right[i % size] += real_gram[i] * x(i / size).real();
            }
            CPPUNIT_ASSERT(sr_cholesky(as_c(gram.data()), size));
            sr_solve_forward(as_c(gram.data()), size, as_c(right.data()), 1);
            sr_solve_back(as_c(gram.data()), size, as_c(right.data()), 1);
            CPPUNIT_ASSERT(sr_cholesky_real(real_gram.data(), size, size));
            sr_solve_real(real_gram.data(), size, size, real_right.data(), 1);
            for (size_t i = 0; i < size; i++) {
                assert_near(std::conj(x(i)), right[i]);
                assert_near(x(i).real(), real_right[i]);
            }
            gram[0] = real_gram[0] = -1;
            CPPUNIT_ASSERT(!sr_cholesky(as_c(gram.data()), size));
            CPPUNIT_ASSERT(!sr_cholesky_real(real_gram.data(), size, size));
        }
    }

    void orthonormalising_survives_dependent_columns()
    {
        columns basis(9, 4, d_random);
        for (size_t row = 0; row < basis.rows; row++) {
            basis(row, 1) = 2.0 * basis(row, 0);
            basis(row, 2) = 0;
        }
        std::vector<complex> small(16);
        for (size_t col = 0; col < 4; col++) {
            const double length =
                sr_orthonormalise(basis.view(), col, as_c(small.data()));
            CPPUNIT_ASSERT_EQUAL(col == 1 || col == 2, length == 0);
        }
        sr_gram(nullptr, basis.view(), basis.view(), as_c(small.data()), 4);
        for (size_t i = 0; i < small.size(); i++) {
            assert_near(i % 5 == 0 ? 1 : 0, small[i]);
        }
    }
};

CPPUNIT_TEST_SUITE_REGISTRATION(qa_kernels);
