// Runs the VST3 SDK's test suite on a bundle: once with one instance for all tests, and once with a
// new instance for each. `cargo xtask test` builds it.
//
// Like Steinberg's validator, it leaves out the tests of invalid and of repeated state transitions,
// which the SDK's own base classes fail. Unlike it, it takes any error message for a failure.
//
// Usage: steinberg BUNDLE

#include <iostream>
#include <string>

#include "pluginterfaces/base/funknownimpl.h"
#include "public.sdk/source/vst/hosting/hostclasses.h"
#include "public.sdk/source/vst/hosting/module.h"
#include "public.sdk/source/vst/hosting/plugprovider.h"
#include "public.sdk/source/vst/testsuite/vsttestsuite.h"
#include "public.sdk/source/vst/utility/stringconvert.h"

using namespace Steinberg;
using namespace Steinberg::Vst;

namespace Steinberg {
DEF_CLASS_IID(ITest)
DEF_CLASS_IID(ITestResult)
}

namespace {

struct Log : U::Implements<U::Directly<ITestResult>> {
    std::string text;
    bool has_error = false;

    void PLUGIN_API addMessage(const tchar* message) override {
        text += "    " + StringConvert::convert(std::u16string(message)) + "\n";
    }

    void PLUGIN_API addErrorMessage(const tchar* message) override {
        has_error = true;
        addMessage(message);
    }
};

struct Suite {
    ITestPlugProvider* provider;
    int passed = 0;
    int failed = 0;

    template <typename Test, typename... Arguments>
    void run(Arguments... arguments) {
        Test test(provider, arguments...);
        // The name goes out first, so that a crash shows where it happened.
        std::cout << test.getName() << std::endl;
        Log log;
        bool ok = test.setup() && test.run(&log);
        ok = test.teardown() && ok && !log.has_error;
        ++(ok ? passed : failed);
        if (!ok) std::cout << "FAILED\n" << log.text;
    }

    template <typename... Tests>
    void run_each() {
        (run<Tests>(), ...);
    }

    template <typename... Tests>
    void run_each(ProcessSampleSize size) {
        (run<Tests>(size), ...);
    }

    void run_basic() {
        run_each<EditorClassesTest, ScanBussesTest, ScanParametersTest, MidiMappingTest,
                 MidiLearnTest, UnitInfoTest, ProgramInfoTest, TerminateInitializeTest,
                 UnitStructureTest, BusConsistencyTest, BusInvalidIndexTest, BusActivationTest,
                 CheckAudioBusArrangementTest, SideChainArrangementTest, NoteExpressionTest,
                 KeyswitchTest, ProcessContextRequirementsTest, ParameterFunctionNameTest>();
        for (ProcessSampleSize size : {kSample32, kSample64}) {
            run_each<ValidStateTransitionTest, SuspendResumeTest, ProcessTest, ProcessThreadTest,
                     SilenceFlagsTest, SilenceProcessingTest, FlushParamTest, FlushParamTest2,
                     FlushParamTest3, VariableBlockSizeTest, ProcessFormatTest,
                     BypassPersistenceTest, ProcessInputOverwritingTest, ProcessTailTest>(size);
        }
    }

    // Pairs of speaker arrangements, and automation at each density.
    void run_extensive() {
        using namespace SpeakerArr;
        const SpeakerArrangement arrangements[] = {
            kMono, kStereo, kStereoSurround, kStereoCenter, kStereoSide, kStereoCLfe, k30Cine,
            k30Music, k31Cine, k31Music, k40Cine, k40Music, k41Cine, k41Music, k50, k51, k71Music,
        };
        for (auto input : arrangements)
            for (auto output : arrangements) run<SpeakerArrangementTest>(kSample32, input, output);
        for (auto bus : {k61Cine, k70Music, k51_2, k51_2_TS, k51_4, k70_2, k71_2, k71_2_TF, k70_4, k71_4,
                         k91_6, k91_6_W, kAmbi1stOrderACN, kAmbi2cdOrderACN, kAmbi3rdOrderACN}) {
            for (auto input : {bus, kStereo, kMono}) run<SpeakerArrangementTest>(kSample32, input, bus);
            run<SpeakerArrangementTest>(kSample32, bus, kStereo);
        }
        // Back to stereo for what follows.
        run<SpeakerArrangementTest>(kSample32, kStereo, kStereo);

        const int32 all_parameters = -1;
        for (int32 frames_between_points : {1000, 100, 50, 1})
            for (int32 parameters : {1, 2, all_parameters})
                for (bool sample_accurate : {false, true})
                    run<AutomationTest>(kSample32, frames_between_points, parameters, sample_accurate);
    }
};

}  // namespace

int main(int count, char** arguments) {
    std::string error = "usage: steinberg BUNDLE";
    auto module = count == 2 ? VST3::Hosting::Module::create(arguments[1], error) : nullptr;
    if (!module) {
        std::cerr << error << "\n";
        return 2;
    }
    HostApplication host;
    PluginContextFactory::instance().setPluginContext(&host);
    TestingPluginContext::set(&host);
    const auto& factory = module->getFactory();
    factory.setHostContext(&host);

    Suite suite{};
    for (bool one_instance : {true, false}) {
        auto provider = owned(new PlugProvider(factory, factory.classInfos().at(0), one_instance));
        suite.provider = provider;
        suite.run_basic();
        if (one_instance) suite.run_extensive();
    }
    std::cout << suite.passed << " passed, " << suite.failed << " failed\n";
    return suite.failed == 0 ? 0 : 1;
}
