/* SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef SR_COLUMNS_H
#define SR_COLUMNS_H

#include "scene.h"
extern "C" {
#include "support/matrix.h"
}

inline sr_complex* as_c(complex* values) { return reinterpret_cast<sr_complex*>(values); }

// Random entries, stored as the core's matrices are.
struct columns {
    columns(size_t num_rows, size_t num_cols, std::mt19937& random)
        : rows(num_rows), cols(num_cols), values(sr_pitch(rows) * cols)
    {
        for (size_t i = 0; i < rows * cols; i++) {
            (*this)(i % rows, i / rows) = gaussian(random);
        }
    }
    complex& operator()(size_t row, size_t col = 0)
    {
        return values[row + col * sr_pitch(rows)];
    }
    sr_complex* data() { return as_c(values.data()); }
    sr_matrix view() { return sr_matrix_on(data(), rows, cols); }

    size_t rows, cols;
    std::vector<complex> values;
};

inline void assert_near(complex expected, complex found, double tolerance = 1e-11)
{
    CPPUNIT_ASSERT_LESS(tolerance * (1 + std::abs(expected)), std::abs(expected - found));
}

#endif
