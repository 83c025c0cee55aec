#include "types/zone_abbreviations.hpp"

#include <algorithm>

#include "types/ascii.hpp"

namespace tine {
namespace {

constexpr bool kSummer = true;

constexpr ZoneAbbreviation as_in(std::string_view name, std::string_view place) {
  return {.name = name, .place = place};
}

// clang-format off
constexpr ZoneAbbreviation kZoneAbbreviations[] = {
    {"ACDT", 630, kSummer}, {"ACSST", 630, kSummer}, {"ACST", 570}, {"ACT", -300}, {"ACWST", 525},
    {"ADT", -180, kSummer}, {"AEDT", 660, kSummer}, {"AESST", 660, kSummer}, {"AEST", 600},
    {"AFT", 270}, {"AKDT", -480, kSummer}, {"AKST", -540}, {"ALMST", 420, kSummer}, {"ALMT", 360},
    as_in("AMST", "Asia/Yerevan"), {"AMT", -240}, as_in("ANAST", "Asia/Anadyr"),
    as_in("ANAT", "Asia/Anadyr"), as_in("ARST", "America/Argentina/Buenos_Aires"),
    as_in("ART", "America/Argentina/Buenos_Aires"), {"AST", -240}, {"AWSST", 540, kSummer},
    {"AWST", 480}, {"AZOST", 0, kSummer}, {"AZOT", -60}, as_in("AZST", "Asia/Baku"),
    as_in("AZT", "Asia/Baku"), {"BDST", 120, kSummer}, {"BDT", 360}, {"BNT", 480}, {"BORT", 480},
    {"BOT", -240}, {"BRA", -180}, {"BRST", -120, kSummer}, {"BRT", -180}, {"BST", 60, kSummer},
    {"BTT", 360}, {"CADT", 630, kSummer}, {"CAST", 570}, {"CCT", 480}, {"CDT", -300, kSummer},
    {"CEST", 120, kSummer}, {"CET", 60}, {"CETDST", 120, kSummer}, {"CHADT", 825, kSummer},
    {"CHAST", 765}, {"CHUT", 600}, as_in("CKT", "Pacific/Rarotonga"), {"CLST", -180, kSummer},
    as_in("CLT", "America/Santiago"), {"COT", -300}, {"CST", -360}, {"CXT", 420},
    as_in("DAVT", "Antarctica/Davis"), {"DDUT", 600}, as_in("EASST", "Pacific/Easter"),
    as_in("EAST", "Pacific/Easter"), {"EAT", 180}, {"EDT", -240, kSummer}, {"EEST", 180, kSummer},
    {"EET", 120}, {"EETDST", 180, kSummer}, {"EGST", 0, kSummer}, {"EGT", -60}, {"EST", -300},
    {"FET", 180}, {"FJST", 780, kSummer}, {"FJT", 720}, as_in("FKST", "Atlantic/Stanley"),
    as_in("FKT", "Atlantic/Stanley"), {"FNST", -60, kSummer}, {"FNT", -120}, {"GALT", -360},
    {"GAMT", -540}, as_in("GEST", "Asia/Tbilisi"), as_in("GET", "Asia/Tbilisi"), {"GFT", -180},
    {"GILT", 720}, {"GMT", 0}, as_in("GYT", "America/Guyana"), {"HKT", 480}, {"HST", -600},
    {"ICT", 420}, {"IDT", 180, kSummer}, as_in("IOT", "Indian/Chagos"),
    as_in("IRKST", "Asia/Irkutsk"), as_in("IRKT", "Asia/Irkutsk"), {"IRT", 210}, {"IST", 120},
    {"JAYT", 540}, {"JST", 540}, {"KDT", 600, kSummer}, {"KGST", 360, kSummer},
    as_in("KGT", "Asia/Bishkek"), as_in("KOST", "Pacific/Kosrae"),
    as_in("KRAST", "Asia/Krasnoyarsk"), as_in("KRAT", "Asia/Krasnoyarsk"), {"KST", 540},
    as_in("LHDT", "Australia/Lord_Howe"), {"LHST", 630}, {"LIGT", 600},
    as_in("LINT", "Pacific/Kiritimati"), as_in("LKT", "Asia/Colombo"),
    as_in("MAGST", "Asia/Magadan"), as_in("MAGT", "Asia/Magadan"), {"MART", -570},
    as_in("MAWT", "Antarctica/Mawson"), {"MDT", -360, kSummer}, {"MEST", 120, kSummer},
    {"MESZ", 120, kSummer}, {"MET", 60}, {"METDST", 120, kSummer}, {"MEZ", 60}, {"MHT", 720},
    {"MMT", 390}, {"MPT", 600}, {"MSD", 240, kSummer}, as_in("MSK", "Europe/Moscow"), {"MST", -420},
    {"MUST", 300, kSummer}, {"MUT", 240}, {"MVT", 300}, {"MYT", 480}, {"NDT", -150, kSummer},
    {"NFT", -210}, as_in("NOVST", "Asia/Novosibirsk"), as_in("NOVT", "Asia/Novosibirsk"),
    {"NPT", 345}, {"NST", -210}, as_in("NUT", "Pacific/Niue"), {"NZDT", 780, kSummer},
    {"NZST", 720}, {"NZT", 720}, as_in("OMSST", "Asia/Omsk"), as_in("OMST", "Asia/Omsk"),
    {"PDT", -420, kSummer}, {"PET", -300}, as_in("PETST", "Asia/Kamchatka"),
    as_in("PETT", "Asia/Kamchatka"), {"PGT", 600}, {"PHT", 480}, {"PKST", 360, kSummer},
    {"PKT", 300}, {"PMDT", -120, kSummer}, {"PMST", -180}, {"PONT", 660}, {"PST", -480},
    {"PWT", 540}, {"PYST", -180, kSummer}, as_in("PYT", "America/Asuncion"), {"RET", 240},
    {"SADT", 630, kSummer}, {"SAST", 120}, {"SCT", 240}, as_in("SGT", "Asia/Singapore"),
    {"TAHT", -600}, {"TFT", 300}, {"TJT", 300}, as_in("TKT", "Pacific/Fakaofo"),
    as_in("TMT", "Asia/Ashgabat"), {"TOT", 780}, {"TRUT", 600}, {"TVT", 720}, {"UCT", 0},
    {"ULAST", 540, kSummer}, as_in("ULAT", "Asia/Ulaanbaatar"), {"UT", 0}, {"UTC", 0},
    {"UYST", -120, kSummer}, {"UYT", -180}, {"UZST", 360, kSummer}, {"UZT", 300},
    as_in("VET", "America/Caracas"), as_in("VLAST", "Asia/Vladivostok"),
    as_in("VLAT", "Asia/Vladivostok"), as_in("VOLT", "Europe/Volgograd"), {"VUT", 660},
    {"WADT", 480, kSummer}, {"WAKT", 720}, {"WAST", 420}, {"WAT", 60}, {"WDT", 540, kSummer},
    {"WET", 0}, {"WETDST", 60, kSummer}, {"WFT", 720}, {"WGST", -120, kSummer}, {"WGT", -180},
    {"XJT", 360}, as_in("YAKST", "Asia/Yakutsk"), as_in("YAKT", "Asia/Yakutsk"), {"YAPT", 600},
    {"YEKST", 360, kSummer}, as_in("YEKT", "Asia/Yekaterinburg"), {"Z", 0}, {"ZULU", 0},
};
// clang-format on

static_assert(std::ranges::is_sorted(kZoneAbbreviations, {}, &ZoneAbbreviation::name));

}  // namespace

std::span<const ZoneAbbreviation> zone_abbreviations() { return kZoneAbbreviations; }

const ZoneAbbreviation* find_zone_abbreviation(std::string_view name) {
  const auto precedes = [](std::string_view a, std::string_view b) {
    return std::ranges::lexicographical_compare(a, b, {}, {}, ascii::to_upper);
  };
  const auto* found =
      std::ranges::lower_bound(kZoneAbbreviations, name, precedes, &ZoneAbbreviation::name);
  const bool exists =
      found != std::end(kZoneAbbreviations) && ascii::equal_ignoring_case(found->name, name);
  return exists ? found : nullptr;
}

}  // namespace tine
