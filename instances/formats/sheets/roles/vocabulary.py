"""The words that headings are made of, by what they speak of.

They are in English, German, Dutch, French, Spanish, Portuguese, Italian, Polish, Swedish, Danish and
Norwegian, and a few in Czech, Finnish and Russian. They are in lower case and without accents, and an
underscore joins the words of a phrase. A plural in -s needs no entry, nor does a compound of two
entries, such as Auftragsnummer.
"""

from enum import Enum, auto


class Topic(Enum):
    """What a word, or a whole heading, speaks of."""

    JOB = auto()
    PRODUCT = auto()
    NUMBER = auto()  # one that identifies
    POSITION = auto()  # in a list, or within an order
    RELEASE = auto()
    DUE = auto()
    DELIVERY = auto()  # a due date if it is a date, and otherwise perhaps a stage
    DATE = auto()
    WEIGHT = auto()
    FAMILY = auto()
    QUANTITY = auto()
    TOTAL = auto()
    STATISTIC = auto()
    MONEY = auto()
    CUSTOMER = auto()
    FACT = auto()  # anything else that is known of an order
    PLACE = auto()  # such a fact too, but with a number it is a stage, as "Area 2" is
    OTHER_TIME = auto()  # a time, but most likely not that of a stage
    MACHINE = auto()
    STAGE = auto()
    OPERATION = auto()
    PROCESS = auto()  # a kind of work, and so the name of a stage
    TIME = auto()
    LABEL = auto()  # a number or a letter, as in "Machine 2"
    FILLER = auto()  # it changes nothing


_WORDS = {
    Topic.JOB: """job order work_order wo po so mo name lot batch project ticket case auftrag auftrage
        fertigungsauftrag fa bestellung los charge projekt opdracht naam bestelling partij commande cde ordre
        tache travail travaux nom projet pedido orden ordenes trabajo nombre lote proyecto ordem encomenda
        trabalho nome projeto ordine ordini commessa commesse lavoro lavori lotto odl zlecenie zlecenia
        zamowienie zamowienia zadanie nazwa partia jobb namn navn ordrer zakazka objednavka tilaus заказ
        наряд""",
    Topic.PRODUCT: """product item article part sku model style recipe material workpiece component produkt
        produkte artikel teil teile bauteil werkstuck erzeugnis modell onderdeel producten artikelen produit
        modele producto articulo pieza modelo produto artigo peca prodotto prodotti articolo articoli modello
        wyrob wyrobu produktu produkty towar detal vare varer produkter artiklar vyrobek tuote изделие
        продукт""",
    Topic.NUMBER: """id no nr num number ref reference code key serial barcode ean uuid identifier nummer
        kennung referenz referentie numero nro codigo referencia cod codice riferimento numer kod indeks kode
        cislo номер""",
    Topic.POSITION: """pos position line row index idx unnamed sl_no s_no sr_no sn rank lfd lfdnr laufende
        zeile regel volgnummer volgnr ligne rang linea fila posicion linha riga posizione lp l_p pozycja poz
        rad linje seq sequence folge reihenfolge volgorde secuencia sequencia sequenza kolejnosc level_0""",
    Topic.RELEASE: """release released ready arrival arrive arrived available availability earliest
        earliest_start not_before r_j r_i rel freigabe ankunft verfugbar verfugbarkeit bereitstellung bereit
        fruhester fruhestens fruhester_start fruhester_beginn fruhester_starttermin freigabetermin vrijgave
        aankomst beschikbaar vroegste_start arrivee disponibilite disponible liberation lancement
        debut_au_plus_tot llegada liberacion disponibilidad lanzamiento chegada liberacao disponivel
        disponibilidade arrivo rilascio disponibile disponibilita dostepnosc dostepnosci przybycia przybycie
        gotowosci ankomst tillganglig frislapp frigivelse tilgaengelig tilgjengelig avail""",
    Topic.DUE: """due deadline promise promised required_by required_date needed need_by need_date wanted
        request_date requested_date requested_delivery target_date commit_date finish_by complete_by
        latest_finish latest_end d_j d_i dd edd termin fallig falligkeit frist wunschtermin endtermin
        solltermin fertigstellungstermin vervaldatum uiterste echeance date_limite date_due vencimiento
        fecha_limite plazo prazo vencimento data_limite scadenza termin_realizacji forfallodatum forfaldsdato
        forfallsdato termin_dodani toimituspaiva erapaiva срок""",
    Topic.DELIVERY: """delivery deliver ship liefer lieferung auslieferung lever levering aflever oplever
        livraison delai entrega consegna dostawa dostawy leverans""",
    Topic.DATE: "date dt datum fecha data dato by",
    Topic.WEIGHT: """weight importance priority_weight penalty_weight tardiness_weight w_j w_i gewicht
        gewichtung wichtigkeit weging poids ponderation peso ponderacion waga vikt vaegt vekt weighting wt
        vaha paino вес""",
    Topic.FAMILY: """family families setup_family setup_group colour color familie rustfamilie rustgruppe
        farbe kleur famille couleur familia cor famiglia colore rodzina kolor familj farg farve farge""",
    Topic.QUANTITY: """quantity quantities qty qnty quant amount count units pieces pcs pc lot_size batch_size
        order_size demand volume copies menge anzahl stuck stk stuckzahl losgrosse aantal stuks hoeveelheid
        quantite qte nb cantidad cant unidades uds piezas quantidade qtd qtde quantita qta pezzi pz ilosc
        liczba szt sztuk antal antall maengde mengde kvantitet boxes pages layers mnozstvi pocet maara kpl
        количество""",
    Topic.TOTAL: """total tot sum subtotal grand_total overall work_content summe gesamt insgesamt
        zwischensumme ergebnis totaal subtotaal som totaux somme sous_total suma totales soma totale totali
        somma razem lacznie laczny ogolem summa totalt i_alt ialt
        \N{GREEK SMALL LETTER SIGMA} tpt twk celkem yhteensa итого всего
        сумма""",
    Topic.STATISTIC: """average avg mean median max maximum minimum mittelwert durchschnitt gemiddelde moyenne
        promedio media srednia medel gennemsnit gjennomsnitt""",
    Topic.MONEY: """price cost value revenue profit margin sales discount tax vat budget fee rate eur euro usd
        gbp chf pln sek dkk nok preis kosten wert betrag umsatz rabatt prijs bedrag waarde prix cout montant
        valeur precio coste costo importe valor preco custo prezzo importo valore cena koszt wartosc pris
        kostnad belopp belob hinta цена стоимость""",
    Topic.CUSTOMER: """customer cust client buyer account kunde kunden klant cliente klient klienta kund
        kontrahent""",
    Topic.FACT: """note comment remark description desc status state priority prio urgency urgent rush type
        category group class grade revision rev version supplier vendor owner planner region country city
        address zip postcode postal phone length width height depth thickness diameter size mass temperature
        temp pressure speed density gauge net_weight gross_weight unit_weight year month week quarter created
        entered modified updated changed invoice percent percentage pct score rating ranking stock pallet kg
        lb lbs mm cm ton tonne bemerkung bemerkungen notiz kommentar beschreibung bezeichnung prioritat
        dringlichkeit typ gruppe kategorie zeichnung lieferant plz ort land lange breite hohe dicke starke
        durchmesser grosse flache masse temperatur jahr monat woche kw angelegt erstellt erfasst bestell
        rechnung opmerking opmerkingen omschrijving prioriteit lengte breedte hoogte dikte jaar remarque
        commentaire designation libelle statut priorite longueur largeur hauteur epaisseur taille annee
        semaine creation nota observaciones comentario descripcion estado prioridad tipo largo longitud ancho
        alto espesor ano semana observacoes descricao prioridade comprimento largura altura descrizione stato
        priorita lunghezza larghezza altezza spessore anno settimana uwagi opis priorytet dlugosc szerokosc
        wysokosc rok tydzien anmarkning beskrivning beskrivelse prioritet langd bredd laengde bredde lengde
        vecka uge uke workers crew staff distance age yield scrap on_hand backlog""",
    Topic.PLACE: "plant site area location room shift operator team werk schicht",
    Topic.OTHER_TIME: """setup set_up changeover start begin end completion lead lead_time flow_time slack
        lateness tardiness earliness late delay wait waiting queue remaining makespan penalty target required
        requested latest eta etd actual rust rusten rustzeit beginn ende durchlaufzeit wartezeit puffer
        verspatung omsteltijd insteltijd doorlooptijd einde debut fin retard attente reglage inicio retraso
        espera fim atraso inizio ritardo attrezzaggio przezbrojenie tpz koniec stalltid slut received
        entry_time order_time shipment departure pickup c_j t_j eingang""",
    Topic.MACHINE: """machine mach mc m_c work_centre work_center workstation wc resource station equipment
        cell department dept processor maschine maschinen arbeitsplatz anlage ressource abteilung werkplek
        werkcentrum afdeling poste poste_de_charge poste_de_travail centre_de_charge atelier maquina
        centro_de_trabajo puesto puesto_de_trabajo estacion recurso centro_de_trabalho posto estacao macchina
        macchine centro_di_lavoro reparto stazione risorsa maszyna stanowisko gniazdo maskin maskine
        arbetsstation arbejdscenter resurs ressurs stroj pracoviste kone станок""",
    Topic.STAGE: "stage phase stufe fase etape etapa stadio etap",
    Topic.OPERATION: """operation op oper opn step task activity process routing vorgang arbeitsgang ag avo
        schritt arbeitsschritt prozess bewerking stap taak operacion paso proceso tarea actividad operacao
        passo processo tarefa operazione lavorazione operacja operacji krok operasjon steg trin trinn operace
        vaihe операция""",
    Topic.PROCESS: """cut cut_to_length cut_to_size saw drill mill turn lathe grind weld paint coat dry cure
        bake oven furnace kiln autoclave pack package assembly assemble test inspect inspection check qc qa
        quality_control sand polish wash clean rinse press bend punch stamp form mould mold cast forge
        machining heat cool anneal harden plate galvanize galvanise anodize anodise etch print bind fold
        laminate glue sew stitch dye iron knit weave mix blend fill label seal wrap pick load unload shipping
        dispatch finish prep prepare preparation trim deburr bore laser cnc solder smt reflow spray prime
        primer extrude extrusion roll shear plane ferment fermentation cook fry freeze chill proof sterilise
        sterilize design review fabrication repair treatment calibration burn_in blast hone rivet engrave
        upholstery edge zuschnitt schneiden sagen sage bohren frasen drehen schleifen schweissen lackieren
        lack beschichten trocknen ofen harten verpacken verpackung packen montage montieren prufen prufung
        kontrolle polieren waschen reinigen pressen presse biegen kanten stanzen giessen drucken druck nahen
        mischen versand entgraten lasern kleben hobeln zagen snijden boren frezen draaien slijpen lassen
        spuiten lakken verven drogen inpakken verpakken schuren buigen controle decoupe coupe sciage percage
        fraisage tournage usinage soudure soudage peinture sechage cuisson four emballage assemblage poncage
        polissage lavage pliage finition conditionnement expedition impression corte taladro taladrado fresado
        torneado torno mecanizado soldadura pintura secado horno embalaje empaque envasado montaje ensamblaje
        ensamble lijado pulido lavado doblado acabado inspeccion costura furacao usinagem solda soldagem
        secagem forno embalagem montagem acabamento dobra inspecao taglio foratura fresatura tornitura
        saldatura verniciatura asciugatura imballaggio imballo montaggio assemblaggio collaudo piegatura
        lucidatura finitura stampa ciecie wiercenie frezowanie toczenie spawanie malowanie suszenie pakowanie
        montaz szlifowanie giecie kontrola kapning sagning borrning svetsning malning lackering packning
        montering slipning skaering savning svejsning maling pakning kutting sveising pakking end_milling
        front_end back_end data_entry order_entry mould_release mold_release endmontage endkontrolle
        teilefertigung""",
    Topic.TIME: """time duration processing proc run runtime cycle hour hr hrs minute min second sec day zeit
        zeiten dauer bearbeitung laufzeit stunde stunden std minuten sekunden tage te stuckzeit vorgabe tijd
        tijden duur bewerkingstijd uren uur temps duree heure jour traitement operatoire tiempo duracion hora
        minuto procesamiento tempo duracao processamento tempi durata ore minuti czas czasy trwania godziny
        minuty tid tider varighet varighed timmar timer minuter minutter tag cas doba aika время""",
    Topic.FILLER: """per_pc per_pcs per_unit pro_stuck je_stuck pro_stk per_stuk por_unidad
        of the in at on to for from per each unit piece planned plan scheduled expected estimated
        est standard confirmed production prod manufacturing mfg work shop purchase ordered open der des ab
        bis am je pro geplant soll fertigung produktion van het productie de du la le d l par au prevue prevu
        souhaitee unitaire del el por prevista unitario unidad produccion fabricacion do da producao di della
        produzione na w fra senast until""",
}
TOPICS = {word.replace("_", ""): topic for topic, words in _WORDS.items() for word in words.split()}
LONGEST_PHRASE = 4  # in words
# The ends of compounds that say what the whole is, whatever comes before them, as in Zeichnungsnummer.
HEADS = "nummer", "preis", "prijs", "kosten", "termin", "datum", "menge", "summe", "zeit", "dauer", "tijd"
# The ends of words that are mostly kinds of work, such as Flocking.
PROCESS_ENDINGS = "ing", "ung", "ieren", "tura", "aggio", "agem", "owanie"
# Alone, each of these may also be a stage.
_TWO_MEANINGS = """vat stock pallet land grade score gauge age scrap invoice supplier vendor planner
    operator team room plant site"""
TWO_MEANINGS = frozenset(_TWO_MEANINGS.split())
# The letters that the literature has for a job's fields.
SYMBOLS = {"r": Topic.RELEASE, "d": Topic.DUE, "w": Topic.WEIGHT}
# The names of rows that say something of each stage, and are no jobs.
_OF_EACH_STAGE = """machines number_of_machines no_of_machines machine_count parallel_machines capacity setup
    setup_time setup_times set_up set_up_time changeover changeover_time transfer transfer_time maschinen
    anzahl_maschinen kapazitat rustzeit capaciteit capacite capacidad capacita maquinas macchine"""
OF_EACH_STAGE = frozenset(_OF_EACH_STAGE.split())
# What stands before the number in a series of stages or of jobs, beside the words for those.
STAGE_STEMS = "m", "p", "s", "st", "t", "pt", "ws"
JOB_STEMS = ("j",)
