#pragma once

#include "job/map_request.hpp"
#include "output/format.hpp"

namespace shrew {

/// Hears of each sample once its files have their names. The report has the sample's own counts and insert
/// sizes. Its other figures are those of the whole run.
using OnSample = std::function<void(const std::string& sample, const MapReport&, const OutputStats&)>;

/// Maps the rows of `request` in shared batches, and writes a file for each sample into the directory
/// `request.output`. All records wait in scratch until the end, so only one sample's files are ever open.
MapReport map_samples(MapRequest request, Format format, const Resources& resources,
                      const OnSample& on_sample, Observer& observer);

}  // namespace shrew
