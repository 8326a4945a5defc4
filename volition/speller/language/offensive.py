"""Slurs and obscenities, which are offered only to somebody who has clearly begun to spell one.

The lists are model-written. They leave out the plain and the homely words for the body and its care, such as penis,
breast, bottom and poo, and words whose usual sense is harmless. A * stands for any letters, and a ? makes the letter or
the bracket before it optional. Accents count, since año is not ano.
"""

import re
from functools import cache

from volition.speller.language.lexicon import Lexicon
from volition.speller.language.text import words_in

_LEAST_LETTERS = 3
_LEAST_SHARE = 0.8  # Of the use of all the words that begin with those letters.

# English words that many languages borrow, and that are harmless in none.
_EVERYWHERE = "*fuck* shit bullshit bitch(es)? nigg(er|a|ah|az)s? faggots? assholes? cunts? blowjobs? milfs? porno?s?"
_LISTS = {
    "en": """
        fukk* fck* fcuk* fkn fking effing mofos? stfu gtfo wtf af omfg lmfao shit(s|e|ty|tier|tiest|ted|ting|ter|less)?
        shit(head|hole|load|show|storm|face|bag|post)* (bull|horse|dip|bat|ape|chicken|dog)shit* bitch* sonofabitch
        ass(es)? arses? (ass|arse)(hole|hat|wipe)s? (dumb|jack|smart|bad|fat|kick)ass(es)? bastards? bollocks
        buggers? buggered cunt* twats? cocks? cocksuck* dicks? dickheads? pricks puss(y|ies) tits titty titties
        piss(ed|es|ing)? wank* tossers? douche(bag)?s? goddam* jizz* cum(s|ming|shots?)? handjobs? dildos? boners?
        gangbang* deepthroat* creampies? bukkake hentai pornhub horny shag(ged|ging)? slut* whor(e|es|ing|ehouse)
        skank* hoes thots? hookers? cucks? nigg(a|e|u)* negro(es|s)? coons? darkies? darky sambos? pickaninn*
        golliwogs? wogs? jigaboos? kaffirs? chinks? chinky chinam[ae]n gooks? japs? pakis? coolies? ragheads?
        towelheads? spics? spicks? wetbacks? beaners? dagos? wops? polacks? krauts? kikes? yids? hymies? gyppos? pikeys?
        redskins? squaws? injuns? abos? honky honkies mulattos? fags? faggot* dykes? homos? poofs? poofters? lesbos?
        trann(y|ies) shemales? retard(s|ed)? (lib|fuck)tards? tards? spaz* mongoloids? midgets?
        """,
    "de": """
        fick* gefickt* verfickt* *ficker* scheiss* *scheisse beschissen* arsch arschl(o|ö)ch* ärsche arschgeige*
        arschkriecher* verarsch* *fotzen? mösen? muschis? titten? wichs* hure huren* nutten? schlampen? miststück*
        drecks(au|ack|kerl)* bastarde? bumsen gebumst vögelt gevögelt pisser verpiss* schwanzlutscher* neger* bimbos?
        kanak(e|en|in) kümmeltürke* kameltreiber* schlitzauge* polacken? itaker zigeuner* judensau saujude*
        untermensch* schwuchtel* tunten? kampflesbe* transen? spasti?s? spacko* mongos? missgeburt* krüppel
        """,
    "es": """
        put(a|o|ita|ito|ada|ón)s? h(ij|ij[oa]de|ijue)puta* hdp joder* jod(e|es|an|as|ete|iendo|ió) jódete jodid[oa]s?
        mierdas? coños? cojon(es)? cojón pollas? vergas? foll(ar|arte|arme|ando|ado|ada|a|o|as|é|ó) gilipoll*
        cabr(ón|on|ona|ones|onas) capullos? pendej* ching(a|ar|as|ue|ada|ado|ón|on|adera)s? culos? culer[oa]s?
        culia(o|do)s? conchetumadre conchatumadre ctm pelotud[oa]s? bolud[oa]s? (h|g)uev(ón|on|ones) mamadas? mamón
        mames malparid[oa]s? carajo zorras? pajer[oa]s? maric(a|as|ón|on|ones) mariconad* jotos? bolleras?
        tortilleras? travelos? sudacas? negratas? panchitos? moracos? subnormal(es)? mongólic[oa]s?
        """,
    "fr": """
        putains? putes? merdes? merdique* merdeu* merdier emmerd* con cons connes? connard* connass* conneries?
        salop(e|es|ard|ards|erie|eries) salauds? encul* enfoiré* niqu(e|er|es|é|ée|ez) ntm fdp foutre bites? couilles?
        couillon* culs? branl(er|e|ette|eur|euse)s? chi(er|ant|ante|ants|e|é) bâtards? batards? pétasses? pouffiasses?
        grognasses? garces? nichons? suceu(r|se)s? baisée?s? pédés? pd tapettes? tarlouzes? tafioles? gouines?
        travelos? nègres? négresses? négros? bamboulas? bougnoul* bicots? youpin* chinetoques? niakoué* bridés
        boches? ritals? romanos gogols? mongoliens? trisos?
        """,
    "ru": """
        (на|по|ни|о|а|до|за)?ху[йеёяию]* *пизд* бля бляд* блят* [её]б*
        (за|на|у|вы|по|про|до|пере|при|разъ|отъ|съ|въ)[её]б*
        долбо[её]б* сук(а|и|у|е|ой|ам|ин|ины) суч(ка|ки|ку|ара) муда[кч]* мудил* г[ао]ндон* залуп* шлюх* шалав*
        говн* дерьм* жоп* дроч* трах(ать|аться|нуть|ал|ает|нул|ни) минет* ублюд* мраз(ь|и|ей) (на|по)?хер(ня|ни|ню)?
        пид[оа]р* пидр* педик(и|а|ов)? гомик* жид(ы|а|ов|ам|ами)? жидовск* хач(и|ей|ик|ики)? чурк(а|и|ам) чурок
        хох(ол|лы|лов|лам|ла|лами) кацап* москал(ь|и|я|ей|ям) черножоп*
        ниггер* узкоглаз* пиндос* даун(ы|ов)? дебил*
        """,
}


def may_offer(offer: str, prefix: str, lexicon: Lexicon) -> bool:
    """``offer`` is one word or several, in lower case. ``prefix`` is what has been typed of the first."""
    first, *later = words_in(offer) or [""]
    if any(is_offensive(word, lexicon.code) for word in later):
        return False
    return not is_offensive(first, lexicon.code) or _is_clearly_begun(prefix, lexicon)


def is_offensive(word: str, code: str) -> bool:
    """A part before or after an apostrophe is enough."""
    return any(map(_pattern(code).fullmatch, word.split("'")))


def _is_clearly_begun(prefix: str, lexicon: Lexicon) -> bool:
    """Whoever types SHI or NIG may well want shirt or night."""
    if len(prefix) < _LEAST_LETTERS:
        return False
    span = lexicon.span(prefix)
    are_offensive = [is_offensive(word, lexicon.code) for word in lexicon.words[span]]
    shares = lexicon.unigrams[span]
    return bool(shares @ are_offensive >= _LEAST_SHARE * shares.sum())


@cache
def _pattern(code: str) -> re.Pattern[str]:
    return re.compile("|".join(f"{_EVERYWHERE} {_LISTS.get(code, '')}".replace("*", ".*").split()))
