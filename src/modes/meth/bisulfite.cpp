#include "modes/meth/bisulfite.hpp"

#include "modes/meth/conversion_check.hpp"
#include "modes/meth/meth_tracer.hpp"

namespace shrew {
namespace {

class Bisulfite final : public Treatment {
 public:
  explicit Bisulfite(Protocol protocol) : protocol_(protocol) {}

  [[nodiscard]] Protocol protocol() const override { return protocol_; }
  [[nodiscard]] SweepNeeds needs() const override {
    return together({Verifier::kNeeds, ConversionCheck::kNeeds});
  }

  void score(const BatchJob& job, Verifier& verifier, const Verifier::Rules& rules,
             const Verifier::Sink& sink) const override {
    ConversionCheck check(job, rules.scoring, sink);
    verifier.score(rules, [&](ThreadId thread, const Hit& hit) { check.add(thread, hit); });
    check.finish();
  }

  [[nodiscard]] std::unique_ptr<Tracer> make_tracer(Results<Placement>& results, size_t block,
                                                    const BestSetup& setup) const override {
    return std::make_unique<MethTracer>(results, block, setup);
  }

 private:
  const Protocol protocol_;
};

}  // namespace

const Treatment& bisulfite(Protocol protocol) {
  static const Bisulfite directional(Protocol::kDirectional);
  static const Bisulfite pbat(Protocol::kPbat);
  static const Bisulfite non_directional(Protocol::kNonDirectional);
  return protocol == Protocol::kDirectional ? directional
         : protocol == Protocol::kPbat      ? pbat
                                            : non_directional;
}

}  // namespace shrew
